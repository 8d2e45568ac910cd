/** Whether a number is a multiple of another as they are written in decimal: in binary, 19.99 / 0.01 is not whole. */
export function isMultiple(value: number, step: number): boolean {
  const quotient = value / step;
  if (Number.isSafeInteger(quotient)) return true;
  if (step === 0 || !Number.isFinite(value)) return false;
  if (Math.abs(quotient - Math.round(quotient)) > Math.abs(quotient) * 1e-12) return false;
  const [digits, exponent] = decimal(value);
  const [stepDigits, stepExponent] = decimal(step);
  const scale = 10n ** BigInt(Math.abs(exponent - stepExponent));
  return (exponent > stepExponent ? (digits * scale) % stepDigits : digits % (stepDigits * scale)) === 0n;
}

/** A number as its digits times a power of ten. */
function decimal(value: number): [digits: bigint, exponent: number] {
  const [mantissa, exponent] = value.toExponential().split('e') as [string, string];
  const [whole, fraction = ''] = mantissa.split('.');
  return [BigInt(whole + fraction), Number(exponent) - fraction.length];
}

/** For an integer beyond 2⁵³, which parsing may have rounded. */
export const UNSAFE_INTEGER = `must be a whole number within ±${Number.MAX_SAFE_INTEGER}`;
