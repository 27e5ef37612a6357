/** What a section of a checkpoint may hold: JSON, with typed arrays anywhere in it. */
export type Field = number | string | boolean | null | Int32Array | Float64Array | Uint8Array | Field[] | Fields;

export type Fields = { [name: string]: Field };
