import type { Field } from '../../storage/table.js';
import { arrowSchema, toRecordBatch } from '../arrow/export.js';
import { arrow } from '../arrow/library.js';
import type { Batches } from './lines.js';

/** The IPC file format, which holds the stream format and adds an index. */
export async function* encodeArrow(fields: readonly Field[], batches: Batches): AsyncGenerator<Uint8Array> {
  const { AsyncByteQueue, RecordBatchFileWriter } = arrow();
  const chunks: Uint8Array[] = [];
  // The library's own queue has no back-pressure, so this one is emptied after every batch.
  const sink = new (class extends AsyncByteQueue {
    override write(bytes: Uint8Array): void {
      chunks.push(bytes);
    }
  })();
  const writer = new RecordBatchFileWriter().reset(sink, arrowSchema(fields));
  for await (const batch of batches) {
    if (batch.rows === 0) continue;
    writer.write(toRecordBatch(fields, batch));
    yield* chunks.splice(0);
  }
  writer.finish();
  yield* chunks;
}
