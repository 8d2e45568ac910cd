/** `travelTo` and `travel_to` give `travel-to`, `APIKeys` gives `api-keys`; `v2` and slashes stay. */
export function kebabCase(name: string): string {
  return name
    .replace(/([\p{Ll}\d])(\p{Lu})/gu, '$1-$2')
    .replace(/(\p{Lu})(\p{Lu}\p{Ll})/gu, '$1-$2')
    .replace(/[_\s]+/g, '-')
    .toLowerCase();
}
