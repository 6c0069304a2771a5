/** A schema as a registry holds it, after all those that it refers to. */
export interface SchemaText {
  readonly text: string;
  readonly references: readonly string[];
}

/** Turns what follows a message's framing into JSON. It throws on bytes that do not fit the schema. */
export type ToJson = (payload: Buffer) => Buffer;

/** A whole number that a float cannot hold stays text, as it may be a station's name. */
export const plainInteger = (value: bigint) => (Number.isSafeInteger(Number(value)) ? Number(value) : String(value));
