import { createHash } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import type { Report } from './panels/types.js';

/** Where the build puts the bundled page. The path holds from src/ and from dist/ alike. */
const BUNDLE = new URL('../../dist/page/', import.meta.url);

const ICON =
  "data:image/svg+xml,%3Csvg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 24 24'%3E%3Cpath d='M2 17C9 17 9 7 13 7" +
  "s4 6 9 6' fill='none' stroke='%230072b2' stroke-width='4' stroke-linecap='round'/%3E%3C/svg%3E";

/** The page as one HTML text. With a report it shows that; without, it asks the server that it came from. */
export async function pageDocument(report?: Report): Promise<string> {
  const [script, style] = await Promise.all(
    ['page.js', 'page.css'].map((name) => readFile(new URL(name, BUNDLE), 'utf8')),
  );
  // A browser hashes the text after it has turned CRLF into LF.
  const hash = (text: string) =>
    `'sha256-${createHash('sha256').update(text.replace(/\r\n/g, '\n')).digest('base64')}'`;
  const policy = [
    "default-src 'none'",
    `script-src ${hash(script)}`,
    `style-src ${hash(style)}`,
    'img-src data:',
    `connect-src ${report ? "'none'" : "'self'"}`,
    "base-uri 'none'",
    "form-action 'none'",
  ];
  // Without "<", no name can end the element that holds the data.
  const data = report && JSON.stringify(report).replaceAll('<', '\\u003c');
  return `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${policy.join('; ')}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>curvestream</title>
<link rel="icon" href="${ICON}">
<style>${style}</style>
<body>
<noscript>This page needs JavaScript.</noscript>
${data ? `<script type="application/json" id="report">${data}</script>` : ''}
<script type="module">${script}</script>
`;
}
