import { bufferOf } from '../../storage/loading/block.js';
import { damaged, type Input, readRange } from '../files.js';
import { addCodecs } from './codecs.js';
import { importTable, type RawTable } from './import.js';
import { arrow } from './library.js';

export function readArrowFile(input: Input): RawTable {
  addCodecs();
  try {
    const bytes = readRange(input, 0, input.size);
    const isFile = bufferOf(bytes).toString('latin1', 0, 6) === 'ARROW1';
    if (isFile && !bufferOf(bytes.subarray(-6)).equals(bytes.subarray(0, 6))) throw new Error('it is cut short');
    const table = arrow().tableFromIPC(bytes);
    if (table.numCols === 0) throw new Error('it has no columns');
    return importTable(table);
  } catch (error) {
    throw damaged(input.name, 'Arrow IPC', error);
  }
}
