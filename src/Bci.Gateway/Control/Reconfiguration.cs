using Bci.Core.Configuration;
using Bci.Core.Events;
using Bci.Core.Switching;
using Bci.Gateway.Protocols;
using Bci.Gateway.Recording;

namespace Bci.Gateway.Control;

/// <summary>Changes what a running controller supervises, and by which settings.</summary>
internal static class Reconfiguration
{
    extension(Controller controller)
    {
        /// <summary>
        /// Asks whether settings could be applied. If they need open contactors, those stay open while the settings are stored.
        /// </summary>
        public bool TryReserve(Settings settings, TimeSpan now, IReadOnlyList<int>? batteries = null)
        {
            bool needsOpen = settings.DifferencesFrom(controller.Supervisor.Settings).Any(setting => setting.NeedsOpenContactors);
            if (!needsOpen && !controller.HasOtherBatteriesThan(batteries))
            {
                return true;
            }

            bool areOpen = controller.Supervisor.Contactors == Contactors.None;
            if (areOpen)
            {
                controller.Interlocks.Reserve(now);
            }

            return areOpen;
        }

        /// <summary>Ends the reservation. False if it ran out and the contactors have closed since.</summary>
        /// <remarks>Batteries, where they are given, take the place of the last scan.</remarks>
        public bool TryApply(Settings settings, TimeSpan now, IReadOnlyList<int>? batteries = null)
        {
            bool isAllowed = controller.TryReserve(settings, now, batteries);
            if (isAllowed)
            {
                if (controller.HasOtherBatteriesThan(batteries))
                {
                    controller.Persistence.StoreScan(batteries!);
                }

                Settings before = controller.Supervisor.Settings;
                controller.Supervise(batteries ?? controller.Master.Batteries.NodeIds, settings, now);
                controller.Ports.NoteSettings(before);
            }

            controller.Interlocks.EndReservation();
            controller.EvaluateAt(now);
            return isAllowed;
        }

        /// <summary>Keeps the contactors open while a battery is worked on. False if they are not open now.</summary>
        public bool TryBeginService(TimeSpan now)
        {
            bool areOpen = controller.Supervisor.Contactors == Contactors.None;
            if (areOpen)
            {
                controller.Interlocks.BeginService(now);
            }
            else
            {
                controller.Interlocks.EndService();
            }

            return areOpen;
        }

        /// <summary>
        /// A scan that finds no battery says more about the cable than about the bank, and leaves the stored ones as they are.
        /// </summary>
        public void AdoptScan(TimeSpan now)
        {
            controller.NoteChange();
            if (controller.Master.Discovery.HasScanFailed)
            {
                controller.Persistence.Record(new BankEvent(now, EventKind.ScanFailed));
                return;
            }

            Device[] devices = controller.Master.Discovery.Devices.ToArray();
            int[] found =
            [
                .. devices
                    .Where(device => device.IsBattery && !controller.Master.IsIgnored(device.NodeId))
                    .Select(device => device.NodeId)
                    .Where(nodeId => !controller.Master.Protocol.HasCanOpen || nodeId != controller.Installation.MasterNodeId)
                    .Where(nodeId => controller.Installation.GroupOf(nodeId) is null),
            ];
            if (found.Length > 0)
            {
                controller.Persistence.StoreScan(found);
                controller.Supervise(found, controller.Supervisor.Settings, now);
            }

            controller.Persistence.Record(new BankEvent(now, EventKind.ScanFinished) { Count = found.Length });
        }

        /// <summary>Does the part of an accepted command that is not the switchgear's.</summary>
        public void CarryOut(Command command)
        {
            if (command is Command.Off or Command.Stop or Command.Reset)
            {
                controller.Io.Lines.DistrustOpenLines();
            }

            if (command == Command.Scan)
            {
                controller.Master.Discovery.ScanAll(controller.Now);
            }
            else if (command == Command.Reset)
            {
                controller.Buses.ResetBatteries();
                controller.Interlocks.AcknowledgeStorageLoss();
                controller.Ports.ForgetLostPlc();
                controller.Plc.Reset();
                controller.Watchdog.Reset();
            }
        }

        /// <summary>The batteries that the file lists win over those that were found.</summary>
        public void Supervise(IReadOnlyList<int> found, Settings settings, TimeSpan now)
        {
            IReadOnlyList<int> batteries = controller.Installation.Batteries ?? found;
            settings = controller.Watcher?.Fit(settings, batteries.Count) ?? settings;
            controller.Supervisor.Reconfigure(settings, controller.Buses.Supervise(batteries, settings, now));
            controller.Journal?.NoteCheckpoint(CheckpointCause.Change, now);
        }

        private bool HasOtherBatteriesThan(IReadOnlyList<int>? batteries) =>
            batteries is not null && !batteries.SequenceEqual(controller.Master.Batteries.NodeIds);
    }
}
