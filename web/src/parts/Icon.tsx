const shapes = {
  overview: 'M4 18a9 9 0 1 1 16 0M12 14l4-5',
  batteries: 'M3 7h16v10H3zM22 10.5v3M7 10.5v3M11 10.5v3',
  charts: 'M3 4v16h18M7 15l4-5 3 3 5-7',
  log: 'M9 6h12M9 12h12M9 18h12M4 6h.1M4 12h.1M4 18h.1',
  commissioning: 'M9 3h6v4H9zM9 5H5v16h14V5h-4M9 14l2 2 4-4',
  settings: 'M3 7h10M17 7h4M3 17h4M11 17h10M13 7a2 2 0 1 0 4 0 2 2 0 1 0-4 0M7 17a2 2 0 1 0 4 0 2 2 0 1 0-4 0',
  power: 'M12 3v9M6.5 6.5a8 8 0 1 0 11 0',
  charger: 'M13 2 5 14h6l-1 8 9-12h-6z',
  loads: 'M3 11l9-8 9 8M5 10v10h14V10M10 20v-6h4v6',
  good: 'M3 12a9 9 0 1 0 18 0 9 9 0 1 0-18 0M8 12l3 3 5-6',
  neutral: 'M3 12a9 9 0 1 0 18 0 9 9 0 1 0-18 0M12 11v5M12 8h.01',
  warning: 'M12 3 2 20h20zM12 10v4M12 17h.01',
  alarm: 'M8 3h8l5 5v8l-5 5H8l-5-5V8zM9 9l6 6M15 9l-6 6',
  close: 'M6 6l12 12M18 6 6 18',
  tick: 'M5 12l5 5 9-10',
};

export type IconName = keyof typeof shapes;

export function Icon({ name }: { name: IconName }) {
  return (
    <svg class="icon" viewBox="0 0 24 24" aria-hidden="true">
      <path d={shapes[name]} />
    </svg>
  );
}
