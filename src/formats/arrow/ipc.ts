import { damaged, type Input, readRange } from '../files.js';
import { importTable, type RawTable } from './import.js';
import { arrow } from './library.js';

export function readArrowFile(input: Input): RawTable {
  try {
    return importTable(arrow().tableFromIPC(readRange(input, 0, input.size)));
  } catch (error) {
    throw damaged(input.name, 'Arrow IPC', error);
  }
}
