import { InputError } from '../errors.js';
import type { DateOrder, WrittenDates } from './values/date-order.js';

/** What the settings, or the input so far, have shown about how dates and numbers are written. */
export interface Conventions {
  dateOrder?: DateOrder;
  decimal?: 'point' | 'comma';
  /** Set while input is only searched for its conventions: ambiguous values are then passed over. */
  readonly isSearching?: boolean;
  /** Set for a file whose order of dates is a guess: a date in the other order then puts all of them in doubt. */
  readonly needsOneOrder?: boolean;
  /** Where such a file's dates are collected, by the order that was guessed, for that guess to be checked. */
  readonly dates?: Readonly<Record<DateOrder, WrittenDates>>;
}

/** A date that does not exist in the order guessed from those before it, but does in another. */
export class OtherDateOrder extends InputError {}

/** A value with two meanings, which a setting, or a value further on in the input, would settle. */
export class Ambiguity extends InputError {
  constructor(
    message: string,
    readonly convention: 'dateOrder' | 'decimal',
  ) {
    super(message);
  }
}
