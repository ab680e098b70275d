import type { ByteBuffer } from '../../delivery/bytes.js';

/** Writes a finite number as JSON does. Whole numbers and those with up to three decimals need no string. */
export function writeNumber(out: ByteBuffer, number: number): void {
  out.reserve(32);
  if (number === (number | 0) && number >= 0) return writeDigits(out, number | 0);
  const size = Math.abs(number);
  const thousandths = Math.round(size * 1000);
  if (size >= 2 ** 31 || thousandths / 1000 !== size) return writeAscii(out, String(number));
  const { bytes } = out;
  if (number < 0) bytes[out.length++] = 0x2d;
  const whole = size | 0;
  writeDigits(out, whole);
  if (whole === size) return;
  bytes[out.length++] = 0x2e;
  writeThreeDigits(out, (thousandths - whole * 1000) | 0);
  while (bytes[out.length - 1] === 0x30) out.length--;
}

function writeDigits(out: ByteBuffer, whole: number): void {
  const { bytes } = out;
  let end = out.length + 1;
  for (let power = 10; power <= whole; power *= 10) end++;
  out.length = end;
  let rest = whole;
  do {
    const tens = (rest / 10) | 0;
    bytes[--end] = 0x30 + rest - tens * 10;
    rest = tens;
  } while (rest > 0);
}

function writeThreeDigits(out: ByteBuffer, number: number): void {
  const { bytes, length } = out;
  bytes[length] = 0x30 + ((number / 100) | 0);
  bytes[length + 1] = 0x30 + (((number / 10) | 0) % 10);
  bytes[length + 2] = 0x30 + (number % 10);
  out.length = length + 3;
}

function writeAscii(out: ByteBuffer, text: string): void {
  const { bytes } = out;
  let at = out.length;
  for (let index = 0; index < text.length; index++) bytes[at++] = text.charCodeAt(index);
  out.length = at;
}
