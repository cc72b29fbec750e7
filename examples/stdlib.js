// The gamma distribution of stdlib, as a program to audit and to hunt in.
//
//   npm install @stdlib/stats-base-dists-gamma-{pdf,cdf,quantile}
//   precisecoga hunt --program "node examples/stdlib.js" --functions pdf,cdf,ppf --rtol 1e-9

const functions = {
  pdf: require("@stdlib/stats-base-dists-gamma-pdf"),
  cdf: require("@stdlib/stats-base-dists-gamma-cdf"),
  ppf: require("@stdlib/stats-base-dists-gamma-quantile"),
};

console.log("function x shape rate");
require("readline")
  .createInterface({ input: process.stdin })
  .on("line", (line) => {
    const [name, ...words] = line.split(" ");
    const numbers = words.map((word) => Number(word.replace("inf", "Infinity")));
    // JavaScript prints as many digits as give the double back.
    console.log(name in functions ? String(functions[name](...numbers)) : "skip not in stdlib");
  });
