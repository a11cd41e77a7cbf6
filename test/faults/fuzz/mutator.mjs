const EDGE_BYTES = [0, 1, 0x30, 0x7f, 0x80, 0x81, 0x82, 0x84, 0xff];
const EDGE_WORDS = ['ffffffff', '7fffffff', 'ffffff7f', '84ffffffff', '00000000', '8fffffff7f'].map((hex) =>
  Buffer.from(hex, 'hex'),
);
const EDGE_TEXTS =
  `-1 0 255 65536 4294967296 99999999999999999999999 1e999 0x . .. ... " ' \\ # -- - { } ( ) [ ] | , : / * é
  __proto__ constructor toString`
    .split(/\s+/)
    .concat('', '\n', '\r', '\t', '\0');

/** Seeded changes to valid inputs. Each call of the result gives the next case. */
export function mutator(samples, seed, isText = false) {
  let state = seed || 1;
  const below = (limit) => {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    return (state >>> 0) % limit;
  };
  const pick = (list) => list[below(list.length)];
  const splice = (bytes, at, removed, added) =>
    Buffer.concat([bytes.subarray(0, at), added, bytes.subarray(at + removed)]);
  const piece = (bytes, at = below(bytes.length + 1)) => bytes.subarray(at, at + 1 + below(24));
  const words = isText ? [...new Set(samples.join(' ').split(/\s+/))] : [];
  const replaceWord = (bytes, at, word) => {
    const start = bytes.lastIndexOf(' ', at) + 1;
    return splice(bytes, start, bytes.toString('latin1', start, start + 80).search(/\s|$/), Buffer.from(word));
  };
  const edits = [
    (bytes, at) => splice(bytes, at, 1, Buffer.of(below(256))),
    (bytes, at) => splice(bytes, at, below(8), piece(pick(samples))),
    (bytes, at) => splice(bytes, at, 1 + below(8), Buffer.of()),
    (bytes, at) => (below(4) ? bytes : bytes.subarray(0, at)),
    // Long runs find deep recursion, and patterns that backtrack.
    (bytes, at) => splice(bytes, at, 0, Buffer.concat(Array(below(1000) ? 2 : 2000).fill(piece(bytes, at)))),
    ...(isText
      ? [
          (bytes, at) => replaceWord(bytes, at, pick(words)),
          (bytes, at) => replaceWord(bytes, at, pick(EDGE_TEXTS)),
          (bytes, at) => splice(bytes, at, below(2), Buffer.from(pick(EDGE_TEXTS))),
        ]
      : [
          (bytes, at) => splice(bytes, at, 1, Buffer.of(pick(EDGE_BYTES))),
          (bytes, at) => splice(bytes, at, 1, Buffer.of(bytes[at] ^ (1 << below(8)))),
          (bytes, at) => splice(bytes, at, 1, Buffer.of(bytes[at] + below(5) - 2)),
          (bytes, at, word = pick(EDGE_WORDS)) => splice(bytes, at, word.length, word),
        ]),
  ];
  return () => {
    let bytes = pick(samples);
    for (let count = 1 + below(3); count > 0; count--) bytes = pick(edits)(bytes, below(bytes.length + 1));
    return Buffer.from(bytes);
  };
}
