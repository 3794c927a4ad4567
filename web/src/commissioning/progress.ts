import type { Schemas, Status } from '../link/api';
import type { Live } from '../link/useLive';

/** What the installer has done that the controller does not keep. It stays on this device, for the report. */
export interface Progress {
  step: number;
  /** The steps that a person has confirmed, by their names. */
  confirmed: string[];
  checkedLines: string[];
  /** What has been typed into the calculator. */
  circuit: Record<string, string>;
  precharge?: Schemas['PrechargeReport'];
  firstOn?: { time: number; volts: number | null; busVolts: number | null };
}

export const noProgress: Progress = {
  step: 0,
  confirmed: [],
  checkedLines: [],
  circuit: {},
  precharge: undefined,
  firstOn: undefined,
};

export interface StepProps {
  live: Live;
  status: Status;
  about?: Schemas['AboutReport'];
  makes: Schemas['MakeReport'][];
  progress: Progress;
  note: (change: Partial<Progress>) => void;
  /** While something that was typed is not stored, the guide does not go on. */
  setUnstored?: (isUnstored: boolean) => void;
}
