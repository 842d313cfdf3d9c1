// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity 0.8.28;

/// A staking pool with the calls of Zilliqa's plain ones, and no validator behind it.
contract Pool {
    mapping(address => uint256) public staked;
    mapping(address => uint256) public rewards;
    mapping(address => uint256) private unbonded;

    error AmountTooLow(uint256 amount);

    function reward(address staker, uint256 amount) external {
        rewards[staker] += amount;
    }

    function stake() external payable {
        if (msg.value < 100 ether) revert AmountTooLow(msg.value);
        staked[msg.sender] += msg.value;
    }

    function unstake(uint256 amount) external virtual {
        unbond(amount);
    }

    function getClaimable() external view returns (uint256) {
        return unbonded[msg.sender];
    }

    function claim() external {
        uint256 amount = unbonded[msg.sender];
        unbonded[msg.sender] = 0;
        payable(msg.sender).transfer(amount);
    }

    function withdrawAllRewards() external {
        payable(msg.sender).transfer(takeRewards());
    }

    function stakeRewards() external {
        staked[msg.sender] += takeRewards();
    }

    function unbond(uint256 amount) internal {
        staked[msg.sender] -= amount;
        unbonded[msg.sender] += amount;
    }

    function takeRewards() private returns (uint256 amount) {
        amount = rewards[msg.sender];
        rewards[msg.sender] = 0;
    }
}

/// A share is worth two ZIL.
contract LiquidPool is Pool {
    function getLST() external view returns (address) {
        return address(this);
    }

    function unstake(uint256 shares) external override {
        unbond(2 * shares);
    }
}
