using Microsoft.AspNetCore.Mvc;

namespace Waitwise.AspNetCore.Tests.Requests.Parity;

[Route("upload/[action]")]
public sealed class UploadController : ControllerBase
{
    [HttpPost, RequestSizeLimit(20_000)]
    public Task<string> Limited() => Exchange.DigestAsync(Request.Body);

    [HttpPost, DisableRequestSizeLimit]
    public Task<string> Unlimited() => Exchange.DigestAsync(Request.Body);

    [HttpPost, RequestFormLimits(ValueLengthLimit = 10)]
    public string ShortForm([FromForm] string name) => $"{ModelState.IsValid} {name}";

    [HttpPost]
    public IActionResult Sum([FromBody] int[] numbers) => Ok(new { Sum = numbers.Sum() });
}
