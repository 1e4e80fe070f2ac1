import { damaged, type Input, readRange } from '../files.js';
import { addCodecs } from './codecs.js';
import { checkFraming } from './framing.js';
import { importTable, type RawTable } from './import.js';
import { arrow } from './library.js';

export function readArrowFile(input: Input): RawTable {
  addCodecs();
  try {
    const bytes = readRange(input, 0, input.size);
    checkFraming(bytes);
    const table = arrow().tableFromIPC(bytes);
    if (table.numCols === 0) throw new Error('it has no columns');
    return importTable(table);
  } catch (error) {
    throw damaged(input.name, 'Arrow IPC', error);
  }
}
