import { Controls } from './controls.js';
import { byId, setText } from './dom.js';
import { OrdersView } from './orders.js';
import { OutputView } from './output.js';
import { QueuesView } from './queues.js';
import { unpack } from './recording.js';
import { RingView } from './ring.js';
import { SourceView } from './source.js';
import { StoryView } from './story.js';
import { offerThemes } from './theme.js';

const { orders, first_shown: firstShown, as_typed: asTyped, host } = unpack(byId('recordings').textContent ?? '');

const position = { order: -1, index: 0 };
let addressTimer = 0;

const controls = new Controls((index) => show(position.order, index));
const ordersView = new OrdersView(orders, asTyped, jump);
const storyView = new StoryView();
const sourceView = new SourceView();
const outputView = new OutputView((index) => jump(position.order, index));
const ringView = new RingView();
const queuesView = new QueuesView();

/**
 * All the work that grows with the recording is done here, once for an order.
 * @param {number} order
 */
function load(order) {
  const recording = orders[order];
  for (const view of [sourceView, outputView, ringView, queuesView]) view.load(recording);
  storyView.load(recording.steps, ordersView.choose(order));
  document.title = `${recording.file} · phaseloop`;
  setText(byId('entry'), recording.file);
  setText(byId('cut'), recording.cut ?? '');
  byId('cut').hidden = recording.cut === null;
}

/**
 * @param {number} order
 * @param {number} wanted A step's index; one out of range means the nearest.
 */
function show(order, wanted) {
  const { steps } = orders[order];
  if (order !== position.order) load(order);
  const index = Math.max(0, Math.min(wanted, steps.length - 1));
  Object.assign(position, { order, index });
  ordersView.show(index);
  storyView.show(index);
  const step = steps[index];
  if (!step) return;

  setText(byId('copied'), '');
  controls.show(steps, index);
  sourceView.show(index);
  outputView.show(index);
  ringView.show(step);
  queuesView.show(index);

  // Browsers refuse a page that changes its address many times a second.
  clearTimeout(addressTimer);
  addressTimer = setTimeout(writeAddress, 300);
}

/**
 * @param {number} order
 * @param {number} index
 */
function jump(order, index) {
  controls.pause();
  show(order, index);
}

function writeAddress() {
  const order = orders.length > 1 ? `order=${position.order + 1}&` : '';
  history.replaceState(null, '', `#${order}step=${position.index + 1}`);
}

/** @param {string} address */
function followAddress(address) {
  const fields = new URLSearchParams(new URL(address).hash.slice(1));
  const [order, index] = ['order', 'step'].map((name) => parseInt(fields.get(name) ?? '', 10) - 1);
  jump(orders[order] ? order : firstShown, index || 0);
}

async function copyLink() {
  writeAddress();
  try {
    await navigator.clipboard.writeText(location.href);
    setText(byId('copied'), 'Copied');
  } catch {
    setText(byId('copied'), 'See the address bar');
  }
}

setText(byId('host'), host.title);
setText(byId('host-note'), host.note ?? '');
byId('host-note').hidden = host.note === null;
byId('link').addEventListener('click', copyLink);
// By the time of the event, `writeAddress` may have put the old step back in the address.
addEventListener('hashchange', ({ newURL }) => followAddress(newURL));
offerThemes();
followAddress(location.href);
