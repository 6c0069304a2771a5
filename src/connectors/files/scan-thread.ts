// A thread of `Scanners`. It answers each request with the number of rows that it has scanned.
import { parentPort } from 'node:worker_threads';
import type { RowForm } from '../../readings/echo/form.js';
import { Scanner } from '../../readings/echo/scanner.js';
import { Segment } from '../../readings/echo/segment.js';

export interface ScanRequest extends Pick<Segment, 'size' | 'memory'> {
  readonly length: number;
  /** Absent if it is that of the last request. */
  readonly form?: RowForm;
}

let scanner: Scanner | undefined;
let lastForm: RowForm;
parentPort?.on('message', ({ size, memory, length, form = lastForm }: ScanRequest) => {
  scanner ??= new Scanner(size);
  lastForm = form;
  parentPort?.postMessage(scanner.scan(form, new Segment(size, memory), length));
});
