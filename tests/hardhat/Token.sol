// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity 0.8.28;

/// An ERC-20 token of six decimals, which can be told to misbehave as real ones do.
contract Token {
    enum Manner { Honest, ReturnsFalse, KeepsAFee, Disabled }

    uint8 public constant decimals = 6;
    mapping(address => uint256) public balanceOf;
    mapping(address => mapping(address => uint256)) public allowance;
    Manner private manner;

    event Transfer(address indexed from, address indexed to, uint256 amount);
    event Approval(address indexed owner, address indexed spender, uint256 amount);

    error TooFew(uint256 held, uint256 needed);

    function setBalance(address holder, uint256 amount) external {
        balanceOf[holder] = amount;
    }

    function behave(Manner chosen) external {
        manner = chosen;
    }

    function approve(address spender, uint256 amount) external returns (bool) {
        allowance[msg.sender][spender] = amount;
        emit Approval(msg.sender, spender, amount);
        return true;
    }

    function transfer(address to, uint256 amount) external returns (bool) {
        return move(msg.sender, to, amount);
    }

    function transferFrom(address from, address to, uint256 amount) external returns (bool) {
        allowance[from][msg.sender] -= amount;
        return move(from, to, amount);
    }

    function move(address from, address to, uint256 amount) private returns (bool) {
        require(manner != Manner.Disabled, "Trading is disabled");
        if (manner == Manner.ReturnsFalse) return false;
        if (balanceOf[from] < amount) revert TooFew(balanceOf[from], amount);
        uint256 arriving = manner == Manner.KeepsAFee ? amount - amount / 100 : amount;
        balanceOf[from] -= amount;
        balanceOf[to] += arriving;
        emit Transfer(from, to, arriving);
        return true;
    }
}
