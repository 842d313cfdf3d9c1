// Zilliqa's mainnet, as far as Hardhat can be made to look like it.
module.exports = {
  networks: {
    hardhat: {
      chainId: 32769,
      hardfork: "shanghai",
      blockGasLimit: 84_000_000,
      initialBaseFeePerGas: 4_761_904_800_000,
      // A real node gives the id of a transaction that is going to fail.
      throwOnTransactionFailures: false,
    },
  },
};
