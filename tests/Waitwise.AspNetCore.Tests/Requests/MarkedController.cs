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
