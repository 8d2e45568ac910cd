// The international formats of JSON Schema, which ajv-formats lacks. Each is tested in its ASCII form.
import type { Ajv2020 } from 'ajv/dist/2020.js';

type Test = (text: string) => boolean;

/** Beyond ASCII, but no control character, lone surrogate or noncharacter. */
const INTERNATIONAL = /[^\p{ASCII}\p{Cc}\p{Cs}\p{Noncharacter_Code_Point}]/gu;

/** Adds `iri`, `iri-reference`, `idn-hostname` and `idn-email` to an ajv that has ajv-formats. */
export function addInternationalFormats(ajv: Ajv2020): void {
  const [uri, reference, hostname, email] = ['uri', 'uri-reference', 'hostname', 'email'].map(
    (name): Test => {
      const format = ajv.formats[name] as RegExp | Test;
      return format instanceof RegExp ? (text) => format.test(text) : format;
    },
  ) as [Test, Test, Test, Test];
  ajv.addFormat('iri', (text) => uri(text.replace(INTERNATIONAL, '%20')));
  ajv.addFormat('iri-reference', (text) => reference(text.replace(INTERNATIONAL, '%20')));
  ajv.addFormat('idn-hostname', (text) => hostname(asciiHost(text)));
  ajv.addFormat('idn-email', (text) => {
    const at = text.lastIndexOf('@') + 1;
    return email(text.slice(0, at).replace(INTERNATIONAL, 'a') + asciiHost(text.slice(at)));
  });
}

/** A host name in Punycode, or empty if it is none. */
function asciiHost(text: string): string {
  if (text.length > 255 || !/^[a-z\d.-]+$/i.test(text.replace(INTERNATIONAL, 'a'))) return '';
  if (/(?:^|\.)-|-(?:\.|$)/.test(text)) return '';
  // The added label keeps a name that ends in digits from being read as an address.
  const url = `http://${text}.a`;
  return URL.canParse(url) ? new URL(url).hostname.slice(0, -2) : '';
}
