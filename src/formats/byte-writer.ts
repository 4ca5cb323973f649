const ZERO = 48;
const DIGITS = 6;
const LEAST_POWER = -40;
const POWERS_OF_TEN = Float64Array.from({ length: 81 }, (_, i) => Number(`1e${i + LEAST_POWER}`));

/** Builds text as bytes, without making a string of each word and number. */
export class ByteWriter {
  private bytes: Buffer;
  private length = 0;

  constructor(capacity: number) {
    this.bytes = Buffer.allocUnsafeSlow(capacity + 64);
  }

  private reserve(more: number): Buffer {
    if (this.length + more > this.bytes.length) {
      const larger = Buffer.allocUnsafeSlow(2 * (this.length + more));
      this.bytes.copy(larger, 0, 0, this.length);
      this.bytes = larger;
    }
    return this.bytes;
  }

  byte(byte: number): void {
    this.reserve(1)[this.length++] = byte;
  }

  /** A short text, a byte for each character. */
  text(text: string): void {
    const bytes = this.reserve(text.length);
    for (let i = 0; i < text.length; i++) bytes[this.length++] = text.charCodeAt(i);
  }

  copy(source: Uint8Array, from: number, to: number): void {
    const bytes = this.reserve(to - from);
    let at = this.length;
    if (to - from > 48) bytes.set(source.subarray(from, to), at);
    else for (let i = from; i < to; i++) bytes[at++] = source[i];
    this.length += to - from;
  }

  /** A whole number below 2³¹, with at least `width` digits. */
  integer(value: number, width = 1): void {
    let count = width;
    while (value >= POWERS_OF_TEN[count - LEAST_POWER]) count++;
    const bytes = this.reserve(count);
    for (let at = this.length + count - 1, rest = value | 0; at >= this.length; at--) {
      const tens = (rest / 10) | 0;
      bytes[at] = ZERO + rest - 10 * tens;
      rest = tens;
    }
    this.length += count;
  }

  /** Six significant digits, as C's %g writes them. */
  number(value: number): void {
    const size = Math.abs(value);
    if (!(size > 1e-30 && size < 1e30)) {
      this.text(String(Number(value.toPrecision(DIGITS))));
      return;
    }
    if (value < 0) this.text("-");
    let power = Math.floor(Math.log10(size));
    let digits = Math.round(size * POWERS_OF_TEN[DIGITS - 1 - power - LEAST_POWER]) | 0;
    if (digits >= 1e6) {
      digits = 1e5;
      power++;
    }
    const isPlain = power >= -4 && power < DIGITS;
    let decimals = isPlain ? DIGITS - 1 - power : DIGITS - 1;
    for (; decimals > 0 && digits % 10 === 0; decimals--) digits = (digits / 10) | 0;
    const unit = POWERS_OF_TEN[decimals - LEAST_POWER];
    const whole = Math.floor(digits / unit);
    this.integer(whole);
    if (decimals > 0) {
      this.text(".");
      this.integer(digits - whole * unit, decimals);
    }
    if (isPlain) return;
    this.text(power < 0 ? "e-" : "e+");
    this.integer(Math.abs(power), 2);
  }

  /** The text so far. It has its own memory, so it can be handed to another thread. */
  finish(): Buffer {
    return this.bytes.subarray(0, this.length);
  }
}
