import type { HttpRequest } from '../../request/http-request.js';
import { load } from '../../runtime/load.js';

/** The published types of the negotiator package lack `preferred`, which settles ties. */
type Negotiator = new (request: { headers: object }) => {
  encodings(offers: string[], options: { preferred: string[] }): string[];
};

const EXTENSIONS: Readonly<Record<string, string>> = { br: '.br', gzip: '.gz' };
const OFFERS = [...Object.keys(EXTENSIONS), 'identity'];

/** The compressed copies that a client would take in place of a file, the preferred first. */
export function acceptedCopies(req: HttpRequest): { encoding: string; extension: string }[] {
  // A part of a compressed copy cannot be decoded by itself.
  if (req.header('range') !== undefined) return [];
  const accepted = new (load('negotiator') as Negotiator)(req).encodings(OFFERS, { preferred: OFFERS });
  const plain = accepted.indexOf('identity');
  return (plain === -1 ? accepted : accepted.slice(0, plain)).map((encoding) => ({
    encoding,
    extension: EXTENSIONS[encoding]!,
  }));
}
