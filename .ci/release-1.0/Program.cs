using Release10;
using Waitwise;

await OldProgram.RunAsync();

// What later releases added must work through a decorator that has never heard of it.
var options = new WaitwiseOptions();
options.AddClass("preview");
await using var jobs = JobDispatcher.Start(options);
var decorated = OldProgram.Decorate(jobs);
(await decorated.ForKey("customer").AcquireAsync("preview")).Dispose();
await using var limiter = decorated.AsRateLimiter("preview");
using var permit = await limiter.AcquireAsync();
return permit.IsAcquired ? 0 : 1;
