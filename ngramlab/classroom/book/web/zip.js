// Writes a zip archive, without compression, so that downloading answers does not have to wait for Python.

function crc32(bytes) {
  let crc = ~0;
  for (const byte of bytes) {
    crc ^= byte;
    for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? 0xedb88320 : 0);
  }
  return ~crc >>> 0;
}

// Returns whole numbers as bytes, the lowest first, with `width` bytes for each.
function littleEndian(width, ...numbers) {
  return numbers.flatMap((number) => Array.from({ length: width }, (_, i) => (number >>> (8 * i)) & 255));
}

// Returns an archive of some texts, which are given by their paths.
function zipped(texts) {
  const encoder = new TextEncoder();
  const now = new Date();
  const time = (now.getHours() << 11) | (now.getMinutes() << 5) | (now.getSeconds() >> 1);
  const date = ((now.getFullYear() - 1980) << 9) | ((now.getMonth() + 1) << 5) | now.getDate();
  const [version, namesInUtf8, uncompressed] = [20, 0x800, 0];
  const files = [];
  const directory = [];
  let offset = 0;
  for (const [path, text] of Object.entries(texts)) {
    const name = encoder.encode(path);
    const content = encoder.encode(text);
    const facts = [
      ...littleEndian(2, version, namesInUtf8, uncompressed, time, date),
      ...littleEndian(4, crc32(content), content.length, content.length),
      ...littleEndian(2, name.length, 0),
    ];
    const header = Uint8Array.from([...littleEndian(4, 0x04034b50), ...facts, ...name]);
    files.push(header, content);
    directory.push(...littleEndian(4, 0x02014b50), ...littleEndian(2, version), ...facts);
    directory.push(...littleEndian(2, 0, 0, 0), ...littleEndian(4, 0, offset), ...name);
    offset += header.length + content.length;
  }
  const count = Object.keys(texts).length;
  const end = [
    ...littleEndian(4, 0x06054b50),
    ...littleEndian(2, 0, 0, count, count),
    ...littleEndian(4, directory.length, offset),
    ...littleEndian(2, 0),
  ];
  return new Blob([...files, Uint8Array.from([...directory, ...end])], { type: "application/zip" });
}
