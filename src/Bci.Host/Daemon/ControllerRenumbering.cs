using Bci.Core.Configuration;
using Bci.Core.Events;
using Bci.Core.Switching;
using Bci.Core.Text;
using Bci.Gateway.Control;
using Bci.Gateway.Io;
using Bci.Gateway.Setup;
using Bci.Host.Control;
using Bci.Host.Interfaces.Api;
using Bci.Host.Interfaces.Commissioning;
using Bci.Host.Interfaces.Routes;

namespace Bci.Host.Daemon;

/// <summary>Lets a battery of a running controller be renumbered, with the contactors held open.</summary>
internal sealed class ControllerRenumbering(RunningBank bank)
{
    private Installation Installation => bank.Configuration.Installation;

    /// <summary>The controller's <see cref="RenumberingGuard"/>.</summary>
    public async Task<string> GuardAsync(int oldId, int newId, Source source, Func<Task<string>> renumber)
    {
        CheckNewId(newId);
        await bank.Control.AwaitOpeningAsync();
        try
        {
            if (!await bank.Control.AskAsync((controller, now) => controller.TryBeginService(now)))
            {
                var refusal = new CommandResult(Refusal.ContactorsClosed);
                throw HttpFailure.Conflict(Names.SnakeCase(refusal.Refusal), bank.Messages.Describe(refusal));
            }

            string outcome = await renumber();
            await bank.Control.DoAsync((_, now) => Record(oldId, newId, source, now));
            bool isUnlisted = Installation.Batteries?.Contains(newId) == false;
            return isUnlisted ? $"{outcome} Add {newId} to the batteries in the configuration file." : outcome;
        }
        finally
        {
            await bank.Control.DoAsync((controller, _) => controller.Interlocks.EndService());
        }
    }

    private void CheckNewId(int newId)
    {
        if (Installation.Mode == Mode.Controller)
        {
            throw HttpFailure.Conflict(
                "not_supported",
                "A substring's id is slave.node_id in its own file. To renumber its batteries, connect to its controller.");
        }

        bool isModule = Installation.Lines.Any(line => line.At is ModuleLine module && module.NodeId == newId);
        if (newId == Installation.MasterNodeId || isModule)
        {
            throw HttpFailure.Conflict(
                "id_taken",
                $"Node id {newId} is that of the controller or of its I/O module. Choose another.",
                newId);
        }
    }

    private void Record(int oldId, int newId, Source source, TimeSpan now)
    {
        var battery = new CommandResult { NodeId = oldId };
        bank.Persistence.Record(
            new BankEvent(now, EventKind.Renumbered)
            {
                Source = source,
                Count = newId,
                Result = battery,
            });
    }
}
