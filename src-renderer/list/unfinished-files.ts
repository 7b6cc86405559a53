/** What Chromium, Firefox, Internet Explorer, Safari and Opera add to the name of a file that is not complete. */
const UNFINISHED_ENDING = /\.(crdownload|part|partial|download|opdownload)$/i;

/**
 * Whether a file that is dropped on a download is meant as its first bytes, and not as a list of links. wget and curl
 * leave an unfinished file under its final name, and wget numbers a second one.
 */
export const isUnfinishedCopy = (fileName: string, downloadName: string): boolean =>
  UNFINISHED_ENDING.test(fileName) || fileName.startsWith(downloadName);
