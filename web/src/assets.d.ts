declare module "*.csv" {
  const text: string;
  export default text;
}

/** The scripts of the worker and of its frame, which bundle.js puts in. */
declare const WORKER: string;
declare const KEEPER: string;
