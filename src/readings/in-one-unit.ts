import type { ReadingBatch, Series } from './batch.js';
import { type Conversion, converted, UnitBook } from './unit-book.js';

/** The readings as the windows will take them: each variable in one unit, which its series then state. */
export async function* inOneUnit(
  batches: AsyncIterable<ReadingBatch>,
  onNotice: (message: string) => void,
): AsyncGenerator<ReadingBatch> {
  const books = new Map<string, UnitBook>();
  let source: readonly Series[] = [];
  let catalog: Series[] = [];
  let conversions: Conversion[] = [];
  for await (const batch of batches) {
    if (batch.catalog !== source) [source, catalog, conversions] = [batch.catalog, [], []];
    for (let index = catalog.length; index < source.length; index++) catalog.push(source[index]);
    const values = batch.values.slice();
    for (let i = 0; i < values.length; i++) {
      const index = batch.series[i];
      const { network, variable, unit } = source[index];
      if (unit === undefined) continue;
      if (!conversions[index]) {
        const book = books.get(network) ?? new UnitBook(onNotice);
        books.set(network, book);
        conversions[index] = book.conversionOf(variable, unit);
        catalog[index] = {
          ...source[index],
          variable: conversions[index].variable,
          unit: book.unitOf(conversions[index].variable),
        };
      }
      const { factor, offset } = conversions[index];
      if (factor !== 1 || offset !== 0) values[i] = Number(converted(values[i], conversions[index]).toPrecision(12));
    }
    yield { ...batch, catalog, values };
  }
}
