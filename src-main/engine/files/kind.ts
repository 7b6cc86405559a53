// What a file name's extension says about the file: its kind, whether it can run code, and what content to expect.
import { kinds, type Kind } from '../../../src-shared/contract/download.ts';

const setOf = (words: string): Set<string> => new Set(words.trim().split(/\s+/));

const extensionsByKind: Partial<Record<Kind, Set<string>>> = {
  video: setOf('3gp asf avi flv m2ts m4v mkv mov mp4 mpeg mpg mts ogv rmvb ts vob webm wmv'),
  audio: setOf('aac ac3 aif aiff alac amr ape flac m4a m4b mid midi mka mp3 oga ogg opus wav wma'),
  document: setOf(`azw3 cbr cbz csv djvu doc docm docx epub key md mobi numbers odg odp ods odt pages pdf
    ppt pptm pptx ps rtf tex tsv txt xls xlsb xlsm xlsx xps`),
  archive: setOf('7z br bz2 cab cpio gz img iso lz lz4 lzma rar tar tbz tbz2 tgz txz tzst xz z zip zipx zst'),
  image: setOf(`apng arw avif bmp cr2 cr3 dng gif heic heif ico jfif jpe jpeg jpg jxl nef orf png psd raf rw2
    svg svgz tif tiff webp xcf`),
  program: setOf(`aab apk appimage appx appxbundle bat cmd deb dmg exe flatpak flatpakref ipa jar msi msix
    msixbundle msu pkg ps1 rpm run sh snap xapk`),
};

/** Runnable besides the `program` kind: scripts, shortcuts, installers, disk images and documents with macros. */
const runnable = setOf(`accde action ade adp ahk app appinstaller applescript application appref-ms au3 bas
  bash bin cgi chm com command cpl crx csh desktop diagcab dll docm dotm drv dylib elf fileloc fish gadget hlp
  hta img inetloc inf ins iqy iso isp jnlp job js jse kext ko ksh library-ms lnk lua mde mjs mobileconfig mpkg
  msc msh msp mst ocx one osx out php pif pl potm ppam ppsm pptm prefpane ps1xml ps2 psc1 psd1 psm1 py pyc pyw
  pyz pyzw rb rdp reg scf scpt scptd scr sct search-ms searchconnector-ms service settingcontent-ms shb shs slk
  so sys tcl tcsh terminal theme themepack tool url vb vbe vbs vhd vhdx vsix vsto webloc website workflow ws
  wsb wsc wsf wsh x86_64 xbap xla xlam xll xlsm xltm xpi zsh`);

/** These name the script on the server, and say nothing about the content of its response. */
const serverScripts =
  setOf(`action ashx asmx asp aspx axd cfm cfml cgi do fcgi jsf jsp jspx php php3 php4 php5
  php7 phtml`);
/** Pages, and templates or sources whose right content can be HTML. */
const pages = setOf(`astro cshtml ejs erb hbs hta htm html j2 jinja liquid mht mhtml njk page pl shtm shtml
  svelte tmpl tpl twig vue xht xhtml`);
/** A name such as "example.com" is a host name, and says nothing about the content. */
const domainEndings = setOf(`app au biz ca ch cn co com de dev edu es eu fr gov info io it jp kr me net nl org
  ru se tv uk us xyz`);

/** The extensions in `extensionsByKind` whose files can be plain text. */
const textOfKnownKinds =
  setOf(`bat cmd csv doc flatpakref key md mts pkg ps ps1 rtf run sh snap svg tex ts tsv
  txt xls`);
/** Binary formats that belong to no kind. */
const binaries = setOf(`arrow avro ckpt dll dylib egg feather gem gguf h5 hdf5 npy npz nupkg onnx otf ova
  parquet pt pth qcow2 safetensors sqlite torrent ttf vdi vhd vhdx vsix war wasm whl wim woff woff2 xpi`);
/** These name no format, and are nearly always binary. */
const usuallyBinary = setOf('bin so');
/** Office programs open HTML under these extensions. */
const officeFromHtml = setOf('doc xls');
/** Any text can be right for these, even one that reads as an error message. */
const anyText = setOf('geojson json jsonl log md ndjson txt xml yaml yml');

/** By Content-Encoding: the extensions of files that are stored in that compression. */
const compressedExtensions = new Map([
  ['gzip', setOf('gz gzip tgz taz svgz emz wmz')],
  ['deflate', setOf('zz zlib deflate')],
  ['br', setOf('br tbr')],
  ['zstd', setOf('zst zstd tzst')],
  ['compress', setOf('z taz')],
]);

/** In lower case and without its dot; empty if there is none. */
export function extensionOf(name: string): string {
  const dot = name.lastIndexOf('.');
  return dot < 0 ? '' : name.slice(dot + 1).toLowerCase();
}

export function kindOf(name: string): Kind {
  const extension = extensionOf(name);
  return kinds.find((kind) => extensionsByKind[kind]?.has(extension)) ?? 'other';
}

/** Whether opening the file could run code on Windows, macOS or Linux. Without an extension, it could. */
export function isRunnable(name: string): boolean {
  return !hasFileExtension(name) || runnable.has(extensionOf(name)) || kindOf(name) === 'program';
}

export function isServerScript(name: string): boolean {
  return serverScripts.has(extensionOf(name));
}

/** Whether the name ends in a file type, rather than in nothing, a version ("v1.2", "2301.07041v2") or words. */
export function hasFileExtension(name: string): boolean {
  return (
    /^(?:[a-z][a-z\d]{0,11}|\d[a-z][a-z\d]{0,2})$/.test(extensionOf(name)) ||
    /\.[a-z\d]*[a-z]\.\d{3}$/i.test(name) // a volume of a split archive
  );
}

/** Whether a web page would be the wrong content for a file of this name. */
export function impliesNonHtml(name: string): boolean {
  const extension = extensionOf(name);
  return hasFileExtension(name) && ![serverScripts, pages, domainEndings].some((set) => set.has(extension));
}

/** Whether a file of this name cannot be plain text. */
export function impliesBinary(name: string): boolean {
  const extension = extensionOf(name);
  return binaries.has(extension) || (kindOf(name) !== 'other' && !textOfKnownKinds.has(extension));
}

export const isUsuallyBinary = (name: string): boolean => usuallyBinary.has(extensionOf(name));
export const isOfficeName = (name: string): boolean => officeFromHtml.has(extensionOf(name));
export const isPageName = (name: string): boolean => pages.has(extensionOf(name));
export const holdsAnyText = (name: string): boolean => anyText.has(extensionOf(name));

/** Whether a file of this name is meant to stay compressed with this Content-Encoding, as "a.tar.gz" is with gzip. */
export function isCompressedName(name: string, encoding: string): boolean {
  const coding = encoding.trim().toLowerCase().replace(/^x-/, '');
  return compressedExtensions.get(coding)?.has(extensionOf(name)) ?? false;
}
