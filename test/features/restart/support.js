import { readNetwork } from '../../../src/features/restart/input/read-network.js';
import { linkTable } from '../../../src/features/restart/topology.js';
import { tempFile } from '../../support/run.js';

export const BACKBONE = 'fixtures/restart/backbone.txt';

/** Reads some files' contents. `links` has each link's metrics by its name. */
export async function read(contents, options = {}) {
  const warnings = [];
  const paths = [contents].flat().map((content) => tempFile(content, 'network.txt'));
  const topology = await readNetwork(paths, { onWarning: (message) => warnings.push(message), ...options });
  const links = Object.fromEntries(linkTable(topology).rows.map(({ link, metrics }) => [link, metrics]));
  return { ...topology, links, warnings };
}

export const refusal = (contents, options) =>
  read(contents, options).then(
    () => 'no error',
    (error) => `${error.code}: ${error.message}`,
  );
