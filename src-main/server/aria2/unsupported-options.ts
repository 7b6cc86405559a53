// A client must not believe that an option is in force when it is not. So an option of aria2 that Winch cannot apply is
// refused, unless its value describes what Winch does anyway. As in aria2, a name that is no option is ignored.
import type { Options } from './parameters.ts';

/** Each with the one value that is accepted. An empty value, which aria2 takes for "unset", is accepted too. */
const FIXED_VALUES: Record<string, string> = {
  'always-resume': 'true',
  'check-certificate': 'true',
  'dry-run': 'false',
  'force-sequential': 'false',
  'ftp-pasv': 'true',
  'ftp-type': 'binary',
  'hash-check-only': 'false',
  'http-no-cache': 'false',
  'lowest-speed-limit': '0',
  'max-file-not-found': '0',
  'max-resume-failure-tries': '0',
  'no-netrc': 'true',
  'parameterized-uri': 'false',
  'remove-control-file': 'false',
  'use-head': 'false',
};

/** No value of these can be applied. Several would have Winch read or run a file for a remote caller. */
const UNSUPPORTED = new RegExp(
  `^(${[
    'ca-certificate|certificate|private-key|ssh-host-key-md|netrc-path|(load|save)-cookies',
    'on-(bt-)?download-.+|gid|interface|no-proxy|index-out',
    '(http|https|ftp)-proxy-(user|passwd)|metalink-(base-uri|language|location|os|version)',
  ].join('|')})$`,
);

/** These mean nothing to any other download, so they are refused only for a torrent. */
export const FIXED_FOR_TORRENTS: Record<string, string> = {
  'bt-force-encryption': 'false',
  'bt-metadata-only': 'false',
  'bt-require-crypto': 'false',
  'bt-save-metadata': 'false',
  'bt-seed-unverified': 'false',
  'bt-stop-timeout': '0',
  'max-upload-limit': '0',
};

export function refuseUnsupported(given: Options, fixedValues = FIXED_VALUES): void {
  for (const [name, values] of Object.entries(given)) {
    const value = String(values);
    if (value === '') continue;
    const fixed = Object.hasOwn(fixedValues, name) ? fixedValues[name] : undefined;
    if (fixed !== undefined && value !== fixed)
      throw new Error(`Winch supports the option ${name} only as ${fixed}`);
    if (UNSUPPORTED.test(name)) throw new Error(`Winch does not support the option ${name}`);
  }
}
