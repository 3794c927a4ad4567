import { stringsOf } from '../batteries/grid';
import type { Status } from '../link/api';
import { show } from '../parts/format';

const mostRows = 4;
const rowHeight = 36;

interface Row {
  name: string;
  text: string;
  isJoined: boolean;
}

/** Open and closed differ in shape and in words, not only in colour. */
export function Diagram({ status }: { status: Status }) {
  const { contactors, bank } = status;
  const rows = rowsOf(status);
  const top = 100 - (rows.length * rowHeight) / 2;
  const isLive = contactors.main_high || contactors.precharge || status.may_be_stuck;
  const amperes = contactors.main_high ? bank.current_a : null;
  const whenOpen = status.may_be_stuck ? 'may be stuck' : 'open';
  const position = (isClosed: boolean) => (isClosed ? 'closed' : whenOpen);
  return (
    <svg
      class="diagram"
      viewBox="0 0 400 205"
      role="img"
      aria-label={[
        `Main high ${position(contactors.main_high)}`,
        `pre-charge ${position(contactors.precharge)}`,
        `main low ${position(contactors.main_low)}`,
      ].join(', ')}
    >
      {rows.map((row, i) => (
        <g key={row.name} transform={`translate(10 ${top + i * rowHeight})`}>
          <path class={row.isJoined ? 'live' : ''} d="M-8 18H0" />
          <rect width="122" height="32" y="2" rx="4" />
          <text x="6" y="15" class="name">
            {row.name}
          </text>
          <text x="6" y="29">
            {row.text}
          </text>
          <path class={row.isJoined ? 'live' : ''} d={row.isJoined ? 'M122 18h21' : 'M122 18h4l10 -8M138 18h5'} />
        </g>
      ))}
      <path
        class="live"
        d={`M153 ${top + (rows.length - 0.5) * rowHeight}V42H190M172 42V92H190M2 ${top + rowHeight / 2}V178H190`}
      />
      <text x="153" y="35" class="name middle">
        +
      </text>
      <text x="14" y="195" class="name middle">
        −
      </text>
      <Contactor name="Main high" x={190} y={42} position={position(contactors.main_high)} />
      <Contactor name="Pre-charge" x={190} y={92} position={position(contactors.precharge)} />
      <Contactor name="Main low" x={190} y={178} position={position(contactors.main_low)} />
      <path class={contactors.precharge ? 'live' : ''} d="M230 92h12M272 92h12V42" />
      <rect x="242" y="86" width="30" height="12" />
      <path class={isLive ? 'live' : ''} d="M230 42H350V72" />
      <path class={contactors.main_low ? 'live' : ''} d="M230 178H350V148" />
      <rect x="302" y="72" width="96" height="76" rx="4" />
      <text x="350" y="92" class="name middle">
        DC bus
      </text>
      <text x="350" y="112" class="middle">
        {show(bank.bus_voltage_v ?? (contactors.main_high ? bank.voltage_v : null), 1, 'V')}
      </text>
      <text x="350" y="132" class="middle">
        {amperes === null ? '' : `${amperes > 0.05 ? '← ' : amperes < -0.05 ? '→ ' : ''}${show(Math.abs(amperes), 1, 'A')}`}
      </text>
    </svg>
  );
}

function Contactor({ name, x, y, position }: { name: string; x: number; y: number; position: string }) {
  const isClosed = position !== 'open';
  return (
    <g transform={`translate(${x} ${y})`}>
      <path class={isClosed ? 'live' : ''} d={isClosed ? 'M0 0H40' : 'M0 0L36 -15'} />
      <circle r="3" />
      <circle r="3" cx="40" />
      <text x={y === 92 ? 36 : 20} y={y === 42 ? -22 : 22} class="middle">
        {name} {position}
      </text>
    </g>
  );
}

function rowsOf(status: Status): Row[] {
  const total = (values: (number | null)[]) =>
    values.reduce<number | null>((sum, value) => (sum === null || value === null ? null : sum + value), 0);
  const strings =
    status.substrings?.strings.map((each) => ({
      name: `Substring ${each.node}`,
      volts: each.voltage_v,
      amperes: each.current_a,
      isJoined: each.state === 'connected',
    })) ??
    stringsOf(status).flatMap(([name, batteries]) => {
      const amperes = total(batteries.map((battery) => battery.current_a));
      return name === null
        ? []
        : [
            {
              name: `String ${name}`,
              volts: total(batteries.map((battery) => battery.voltage_v)),
              amperes: amperes && amperes / batteries.length,
              isJoined: true,
            },
          ];
    });
  const rest = strings.length > mostRows ? strings.splice(mostRows - 1) : [];
  const joined = rest.filter((each) => each.isJoined);
  return [
    ...strings.map((each) => ({
      name: each.name,
      text: each.volts === null ? 'no data' : `${show(each.volts, 1, 'V')}, ${show(each.amperes, 1, 'A')}`,
      isJoined: each.isJoined,
    })),
    ...(rest.length === 0
      ? []
      : [
          {
            name: `${rest.length} more ${status.substrings ? 'substrings' : 'strings'}`,
            text:
              joined.length < rest.length
                ? `${joined.length} connected`
                : `together ${show(total(rest.map((each) => each.amperes)), 0, 'A')}`,
            isJoined: joined.length > 0,
          },
        ]),
    ...(strings.length === 0 ? [{ name: 'Bank', text: 'no layout yet', isJoined: true }] : []),
  ];
}
