/** A name without its escapes: `a\[3\]` is `a[3]`. */
export function unescaped(name: string): string {
  return name.includes("\\") ? name.replace(/\\(.)/g, "$1") : name;
}

/** `*` matches any characters and `?` one; all else is literal. Never backtracks further than one star. */
function matches(pattern: string, name: string): boolean {
  let p = 0;
  let star = -1;
  let resume = 0;
  for (let n = 0; n < name.length; ) {
    if (pattern[p] === "*") {
      star = p++;
      resume = n;
    } else if (pattern[p] === name[n] || pattern[p] === "?") {
      p++;
      n++;
    } else if (star >= 0) {
      p = star + 1;
      n = ++resume;
    } else return false;
  }
  while (pattern[p] === "*") p++;
  return p === pattern.length;
}

/** The globs of one flag, which remember whether each has matched. Names are bytes read as Latin-1. */
export class Globs {
  readonly matched = new Set<string>();
  private readonly plain: readonly string[];

  constructor(
    readonly patterns: readonly string[],
    private readonly ignoreCase: boolean,
  ) {
    this.plain = patterns.map((pattern) => this.fold(Buffer.from(pattern).toString("latin1")));
  }

  private fold(text: string): string {
    return unescaped(this.ignoreCase ? text.toLowerCase() : text);
  }

  get isEmpty(): boolean {
    return this.patterns.length === 0;
  }

  test(name: string): boolean {
    const folded = this.fold(name);
    let found = false;
    this.plain.forEach((pattern, i) => {
      if (!matches(pattern, folded)) return;
      this.matched.add(this.patterns[i]);
      found = true;
    });
    return found;
  }

  /** One warning for each glob that matched nothing. */
  warnings(flag: string): string[] {
    return this.patterns.filter((p) => !this.matched.has(p)).map((p) => `${flag} ${p} matches nothing`);
  }
}
