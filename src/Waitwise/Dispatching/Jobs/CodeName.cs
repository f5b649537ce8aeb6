using System.Diagnostics;

namespace Waitwise.Dispatching;

/// <summary>Names a job's delegate as its author would look for it.</summary>
internal static class CodeName
{
    public static string? Of(Delegate? work)
    {
        if (work?.Target is BorrowedLease)
        {
            return LeaseTicket.Description;
        }

        // A typed item runs through a delegate of ours, whose name would say nothing.
        if (work?.Target?.GetType() is { GenericTypeArguments: [var item, ..] } target && target.Assembly == typeof(CodeName).Assembly)
        {
            return item.Name;
        }

        if (work is null || DiagnosticMethodInfo.Create(work) is not { } method)
        {
            return null;
        }

        // The compiler calls a lambda in Shop.Orders.Send something like Shop.Orders+<>c.<Send>b__0.
        string? type = method.DeclaringTypeName?.Split('[')[0].Split('.', '+').LastOrDefault(part => !part.StartsWith('<'));
        string name = method.Name.TrimStart('<').Split('>')[0];
        return type is null ? name : $"{type.Split('`')[0]}.{name}";
    }
}
