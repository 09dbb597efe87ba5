// Runs checks on pages in the `chromium` on PATH.

import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { pathToFileURL } from 'node:url';
import { chromium } from 'playwright-core';

const QUIET_BROWSER = ['--disable-gpu', '--disable-quic', '--no-first-run', '--disable-background-networking',
  '--disable-component-update', '--disable-sync'];

const executablePath = execFileSync('sh', ['-c', 'command -v chromium'], { encoding: 'utf8' }).trim();
const browser = await chromium.launch({ executablePath, args: QUIET_BROWSER });
const results = { passed: 0, failed: 0 };

/**
 * Every check also fails on a request, a dialog or a message in the browser's console.
 * @param {string} name
 * @param {() => string} makePage Returns the page's path.
 * @param {(page: import('playwright-core').Page) => Promise<unknown>} body
 * @param {import('playwright-core').BrowserContextOptions} options
 */
export async function checkPage(name, makePage, body, options = {}) {
  const page = await browser.newPage({ viewport: { width: 1280, height: 720 }, ...options });
  try {
    const url = pathToFileURL(makePage()).href;
    const noise = [];
    page.on('request', (request) => request.url().split('#')[0] === url || noise.push(request.url()));
    page.on('console', (message) => noise.push(message.text()));
    page.on('pageerror', (error) => noise.push(error.stack));
    page.on('dialog', (dialog) => noise.push(dialog.message()) && dialog.dismiss());
    await page.goto(url);
    await body(page);
    assert.deepEqual(noise, []);
    results.passed++;
    console.log(`ok      ${name}`);
  } catch (error) {
    results.failed++;
    console.log(`FAILED  ${name}\n${error.stack}`);
  }
  await page.close();
}

/** @param {import('playwright-core').Page} page @param {string} selector */
export const texts = (page, selector) => page.locator(selector).allTextContents();

export async function finish() {
  await browser.close();
  console.log(`${results.passed} passed, ${results.failed} failed`);
  process.exitCode = results.failed > 0 ? 1 : 0;
}
