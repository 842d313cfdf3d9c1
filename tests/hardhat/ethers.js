// Builds and signs with ethers alone. Standard input is JSON with a `secret` and a list of `cases`,
// each a request, a `text` in hex or `typed` data. Standard output is the list of results.
const { AbiCoder, Fragment, Interface, MaxUint256, Wallet } = require("ethers");
const { concat, getBytes, getCreateAddress, parseUnits } = require("ethers");

const DECIMALS = { ZIL: 18, gwei: 9, wei: 0 };

function wei(text = "0 wei") {
  const [number, unit] = text.split(" ");
  return parseUnits(number, DECIMALS[unit]);
}

const call = (signature, ...args) => new Interface([`function ${signature}`]).encodeFunctionData(signature, args);
const units = ({ amount, decimals }) => (amount === "unlimited" ? MaxUint256 : parseUnits(amount, decimals));
const encoded = (it) => AbiCoder.defaultAbiCoder().encode(Fragment.from(it.function).inputs, it.args);

const TYPES = {
  erc20_transfer: (it) => ({ to: it.contract, data: call("transfer(address,uint256)", it.to, units(it)) }),
  erc20_approve: (it) => ({ to: it.contract, data: call("approve(address,uint256)", it.spender, units(it)) }),
  stake: (it) => ({ to: it.pool, data: call("stake()"), value: wei(it.amount) }),
  unstake: (it) => ({ to: it.pool, data: call("unstake(uint256)", it.shares ? parseUnits(it.shares, 18) : wei(it.amount)) }),
  claim: (it) => ({ to: it.pool, data: call("claim()") }),
  withdraw_rewards: (it) => ({ to: it.pool, data: call("withdrawAllRewards()") }),
  stake_rewards: (it) => ({ to: it.pool, data: call("stakeRewards()") }),
  evm_call: (it) => ({ to: it.to, data: call(it.function, ...it.args), value: wei(it.amount) }),
  evm_deploy: (it) => ({ data: it.function ? concat([it.data, encoded(it)]) : it.data, value: wei(it.amount) }),
};

async function sign(wallet, it) {
  if (it.text) return { signature: await wallet.signMessage(getBytes(it.text)) };
  if (it.typed) {
    const { EIP712Domain, ...types } = it.typed.types;
    return { signature: await wallet.signTypedData(it.typed.domain, types, it.typed.message) };
  }
  const price = it.max_fee_per_gas
    ? { type: 2, maxFeePerGas: wei(it.max_fee_per_gas), maxPriorityFeePerGas: wei(it.max_priority_fee_per_gas) }
    : { type: 0, gasPrice: wei(it.gas_price) };
  const terms = { chainId: { mainnet: 32769, testnet: 33101 }[it.network], nonce: it.nonce, gasLimit: it.gas_limit };
  const payload = await wallet.signTransaction({ ...TYPES[it.type](it), ...price, ...terms });
  if (it.type !== "evm_deploy") return { payload };
  return { payload, contract_address: getCreateAddress({ from: wallet.address, nonce: it.nonce }) };
}

const { secret, cases } = JSON.parse(require("node:fs").readFileSync(0, "utf8"));
const wallet = new Wallet(secret);
Promise.all(cases.map((it) => sign(wallet, it))).then((results) => console.log(JSON.stringify(results)));
