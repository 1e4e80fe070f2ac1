import { isMainThread } from 'node:worker_threads';

const RATES = new Map([['NOK', 0.5]]);

export const rate = (currency) => RATES.get(currency);
export default () => isMainThread;
