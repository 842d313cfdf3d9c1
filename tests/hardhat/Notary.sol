// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity 0.8.28;

/// Keeps what it is told, and says who signed a message.
contract Notary {
    struct Entry { address party; int16 change; }

    string private title;
    Entry[] private entries;

    error Empty(string title, uint256 known);

    constructor(string memory given) payable {
        title = given;
    }

    function record(Entry[] calldata more) external {
        if (more.length == 0) revert Empty(title, entries.length);
        for (uint256 i = 0; i < more.length; i++) entries.push(more[i]);
    }

    function all() external view returns (string memory name, Entry[] memory list) {
        return (title, entries);
    }

    function signerOfText(string calldata text, string calldata length, bytes calldata signature)
        external pure returns (address)
    {
        return recover(keccak256(abi.encodePacked("\x19Ethereum Signed Message:\n", length, text)), signature);
    }

    function signerOfVote(uint256 choice, bytes calldata signature) external view returns (address) {
        bytes32 domainType = keccak256("EIP712Domain(uint256 chainId,address verifyingContract)");
        bytes32 domain = keccak256(abi.encode(domainType, block.chainid, address(this)));
        bytes32 vote = keccak256(abi.encode(keccak256("Vote(uint256 choice)"), choice));
        return recover(keccak256(abi.encodePacked("\x19\x01", domain, vote)), signature);
    }

    function recover(bytes32 digest, bytes calldata signature) private pure returns (address) {
        return ecrecover(digest, uint8(signature[64]), bytes32(signature[:32]), bytes32(signature[32:64]));
    }
}
