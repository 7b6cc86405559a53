declare module 'bencode' {
  const bencode: { decode(bytes: Uint8Array): unknown };
  export default bencode;
}
