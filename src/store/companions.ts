/** The files and folders that lie beside a database, and belong to it. */
export type Companion = 'checkpoint' | 'history' | 'monitor';

export const companionPath = (database: string, companion: Companion): string => `${database}.${companion}`;
