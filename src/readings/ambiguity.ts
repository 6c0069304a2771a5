import { InputError } from '../errors.js';

/** What the settings, or the input so far, have shown about how dates and numbers are written. */
export interface Conventions {
  dateOrder?: 'dmy' | 'mdy' | 'ymd';
  decimal?: 'point' | 'comma';
  /** Set while input is only searched for its conventions: ambiguous values are then passed over. */
  readonly isSearching?: boolean;
  /** Set for a file whose order of dates is a guess: a date in the other order then puts all of them in doubt. */
  readonly needsOneOrder?: boolean;
}

/** A value with two meanings, which a setting, or a value further on in the input, would settle. */
export class Ambiguity extends InputError {
  constructor(
    message: string,
    readonly convention: 'dateOrder' | 'decimal',
  ) {
    super(message);
  }
}
