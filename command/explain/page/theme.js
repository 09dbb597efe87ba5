import { byId } from './dom.js';

/** The theme follows the system's until the button is pressed. */
export function offerThemes() {
  const system = matchMedia('(prefers-color-scheme: dark)');
  const { dataset } = document.documentElement;
  const isDark = () => (dataset.theme ? dataset.theme === 'dark' : system.matches);
  const showTheme = () => (byId('dark').ariaPressed = String(isDark()));
  system.addEventListener('change', showTheme);
  byId('dark').addEventListener('click', () => {
    dataset.theme = isDark() ? 'light' : 'dark';
    showTheme();
  });
  showTheme();
}
