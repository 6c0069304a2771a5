import type { Column } from './column.js';

const PACKED = /^[+-]?\d{3,},[\dA-Z]$/;

/**
 * The columns whose cells pack a value and its quality code, as in `+0067,1`. Leading zeros in a fixed width tell those
 * from decimal commas, unless the separator leaves room for such commas and no cell packs more parts.
 */
export function packedColumns(columns: readonly Column[], separator: string | undefined): Column[] {
  const fixed = columns.filter(
    ({ texts }) => texts.length > 0 && texts.every((text) => text.length === texts[0].length && PACKED.test(text)),
  );
  const isPadded = fixed.some(({ texts }) => texts.some((text) => /^[+-]?0/.test(text)));
  const packsMore = columns.some(({ texts }) => /^[+-]?\d+(?:,\w+){2,}$/.test(texts[0]) && /,\w,/.test(texts[0]));
  return (isPadded && separator === 'comma') || packsMore ? fixed : [];
}
