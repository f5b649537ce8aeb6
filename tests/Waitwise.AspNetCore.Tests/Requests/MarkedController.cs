using Microsoft.AspNetCore.Mvc;

namespace Waitwise.AspNetCore.Tests.Requests;

[Route("controller/[action]")]
[JobClass("slow")]
public sealed class MarkedController : ControllerBase
{
    public ContentResult Inherits() => Content(Site.CurrentClass());

    [JobClass("fast")]
    public ContentResult Overrides() => Content(Site.CurrentClass());

    [NoJobClass]
    public ContentResult OptsOut() => Content(Site.CurrentClass());
}

[Route("[controller]/[action]")]
public abstract class MarkableBase : ControllerBase
{
    public ContentResult Inherits() => Content(Site.CurrentClass());

    [JobClass("fast")]
    public virtual ContentResult Fast() => Content(Site.CurrentClass());

    [NoJobClass]
    public virtual ContentResult Exempt() => Content(Site.CurrentClass());
}

[NoJobClass]
public abstract class ExemptBase : MarkableBase;

[JobClass("slow")]
public abstract class SlowBase : MarkableBase;

public sealed class UnmarkedController : MarkableBase;

[JobClass("fast")]
public sealed class FastOverExemptController : ExemptBase;

[JobClass("fast")]
public sealed class FastOverSlowController : SlowBase;

[NoJobClass]
public class ExemptOverSlowController : SlowBase;

public sealed class GrandchildController : ExemptOverSlowController;

public sealed class SwappedController : MarkableBase
{
    [NoJobClass]
    public override ContentResult Fast() => base.Fast();

    [JobClass("slow")]
    public override ContentResult Exempt() => base.Exempt();
}
