using System.Collections.Concurrent;
using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Options;
using Waitwise.Hosting;
using Waitwise.Tests.Dispatching;

namespace Waitwise.Tests.Hosting;

public class NamedDispatcherTests
{
    private static CancellationToken Token => TestContext.Current.CancellationToken;

    [Fact]
    public async Task A_named_dispatcher_has_its_own_workers_and_classes()
    {
        await using var rig = await Rig.StartAsync(options => options.Workers = 8, builder => AddGpu(builder.Services));
        var gpu = Gpu(rig);
        var first = new Gate();
        var second = new Gate();

        first.Done = gpu.RunAsync("render", first.RunAsync, Token);
        second.Done = gpu.RunAsync("render", second.RunAsync, Token);
        await first.Started;
        await rig.Run("fast");

        Assert.Equal((1, 1, 1), (gpu.GetSnapshot().Workers, gpu.GetSnapshot()["render"].Running, gpu.GetSnapshot()["render"].Waiting));
        Assert.Equal(["fast", "slow", "spare"], rig.Jobs.GetSnapshot().Classes.Select(c => c.Name));
        Assert.Equal(8, rig.Jobs.GetSnapshot().Workers);
        Assert.DoesNotContain(rig.Logs, log => log.Level >= LogLevel.Warning);
        await first.OpenAsync();
        await second.OpenAsync();
    }

    [Fact]
    public async Task Failures_go_to_the_named_dispatchers_callback_and_log_category()
    {
        var failed = new TaskCompletionSource<JobFailure>();
        await using var rig = await Rig.StartAsync(build: builder => AddGpu(builder.Services).Configure(o => o.OnJobFailed = failed.SetResult));

        Gpu(rig).TryEnqueue("render", 0, ValueTask (_, _) => throw new InvalidDataException());

        Assert.Equal("render", (await failed.Task.WaitAsync(Rig.Patience, Token)).ClassName);
        Assert.Empty(rig.Failures);
        Assert.Equal("Waitwise.gpu", Assert.Single(rig.Logs, log => log.Level == LogLevel.Error).Category);
    }

    [Fact]
    public async Task Each_dispatcher_follows_its_own_section_and_a_bad_reload_of_one_spares_the_other()
    {
        var file = new ConfigurationBuilder().AddInMemoryCollection([new("A:Classes:x:Capacity", "1"), new("B:Classes:x:Capacity", "2")]).Build();
        await using var rig = await Rig.StartAsync(build: builder =>
        {
            builder.Services.AddWaitwise("a", file.GetSection("A"));
            builder.Services.AddWaitwise("b", file.GetSection("B"));
        });

        file["A:Classes:x:Capacity"] = "10";
        file["B:Classes:x:Capacity"] = "-1";
        file.Reload();

        Assert.Equal(10, rig.Host.Services.GetRequiredKeyedService<IJobDispatcher>("a").GetSnapshot()["x"].Capacity);
        Assert.Equal(2, rig.Host.Services.GetRequiredKeyedService<IJobDispatcher>("b").GetSnapshot()["x"].Capacity);
        Assert.Equal("Waitwise.b", Assert.Single(rig.Logs, log => log.Level == LogLevel.Error).Category);
    }

    [Fact]
    public async Task One_type_of_item_can_have_a_queue_a_classifier_and_a_handler_in_each_dispatcher()
    {
        var handled = new ConcurrentQueue<string>();
        await using var rig = await Rig.StartAsync(build: builder =>
        {
            builder.Services.AddSingleton(handled);
            builder.AddClassifier<int>(_ => "fast").AddHandler<int, PlainHandler>();
            AddGpu(builder.Services).AddClassifier<int>(_ => "render").AddHandler<int, GpuHandler>();
        });

        await rig.Host.Services.GetRequiredService<ILocalJobQueue<int>>().RunAsync(1, Token);
        await rig.Host.Services.GetRequiredKeyedService<ILocalJobQueue<int>>("gpu").RunAsync(2, Token);
        await rig.Host.Services.GetRequiredKeyedService<IJobQueue<int>>("gpu").EnqueueAsync(3, Token);
        await rig.Host.StopAsync(Token);

        Assert.Equal(["plain 1 fast", "gpu 2 render", "gpu 3 render"], handled);
    }

    [Fact]
    public async Task An_actuator_hears_only_of_its_own_dispatchers_levels()
    {
        var plain = new ConcurrentQueue<string>();
        var gpu = new ConcurrentQueue<string>();
        await using var rig = await Rig.StartAsync(options => options.Power.Levels.Add(new("cpu", 1, 1)), builder =>
        {
            builder.AddActuator(level => plain.Enqueue(level.Name));
            AddGpu(builder.Services).Configure(o => o.Power.Levels.Add(new("card", 1, 1))).AddActuator(level => gpu.Enqueue(level.Name));
            builder.Services.AddWaitwise("bare", options => options.AddClass("x"));
        });

        await rig.Run("fast");
        await Gpu(rig).RunAsync("render", rig.Mark(""), Token);
        await rig.Host.Services.GetRequiredKeyedService<IJobDispatcher>("bare").RunAsync("x", rig.Mark(""), Token);

        Assert.Equal(["cpu"], plain);
        Assert.Equal(["card"], gpu);
    }

    [Fact]
    public async Task A_recorder_records_only_its_own_dispatcher()
    {
        var folder = Directory.CreateTempSubdirectory();
        try
        {
            await using var rig = await Rig.StartAsync(build: builder =>
            {
                builder.RecordTrace(Path.Combine(folder.FullName, "plain.csv"));
                AddGpu(builder.Services).RecordTrace(Path.Combine(folder.FullName, "gpu.csv"));
            });

            await rig.Run("fast");
            await Gpu(rig).RunAsync("render", rig.Mark(""), Token);
            await Gpu(rig).RunAsync("render", rig.Mark(""), Token);
            await rig.Host.StopAsync(Token);

            var recorder = rig.Host.Services.GetRequiredKeyedService<ITraceRecorder>("gpu");
            Assert.Equal((1, 2), (rig.Host.Services.GetRequiredService<ITraceRecorder>().WrittenRows, recorder.WrittenRows));
            Assert.Equal(2, File.ReadLines(recorder.Path!).Count(line => line.Contains("render")));
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }

    [Fact]
    public async Task A_host_with_only_named_dispatchers_starts_and_stops_them_and_has_no_unnamed_one()
    {
        var builder = Host.CreateEmptyApplicationBuilder(null);
        builder.ConfigureContainer(new DefaultServiceProviderFactory(new() { ValidateOnBuild = true, ValidateScopes = true }));
        AddGpu(builder.Services);
        builder.Services.AddWaitwise("gpu", options => options.AddClass("train"));
        using var host = builder.Build();
        var gpu = host.Services.GetRequiredKeyedService<IJobDispatcher>("gpu");

        await host.StartAsync(Token);
        Assert.Equal(7, await gpu.RunAsync("train", _ => ValueTask.FromResult(7), Token));
        await host.StopAsync(Token);

        Assert.Equal(DispatcherState.Stopped, gpu.GetSnapshot().State);
        Assert.Null(host.Services.GetService<IJobDispatcher>());
        Assert.EndsWith("are 'gpu'.", Assert.Throws<InvalidOperationException>(host.Services.PartsOf("GPU").RequireDispatcher).Message);
    }

    [Fact]
    public async Task A_job_may_await_a_job_of_another_dispatcher()
    {
        await using var rig = await Rig.StartAsync(build: builder => AddGpu(builder.Services));

        Assert.Equal(7, await rig.Jobs.RunAsync("fast", token => Gpu(rig).RunAsync("render", _ => ValueTask.FromResult(7), token), Token));
    }

    [Fact]
    public async Task An_error_in_the_options_names_the_dispatcher()
    {
        await using var rig = new Rig(build: builder => AddGpu(builder.Services).Configure(options => options.Workers = 0));

        var error = await Assert.ThrowsAsync<OptionsValidationException>(() => rig.Host.StartAsync(Token));

        Assert.Equal("Dispatcher 'gpu': Workers is 0; it must be from 1 to 1024.", error.Message);
    }

    [Theory]
    [InlineData("")]
    [InlineData(" gpu")]
    [InlineData("g\npu")]
    public void A_name_must_be_printable_and_not_empty(string name) =>
        Assert.Contains("printable", Assert.Throws<ArgumentException>(() => new ServiceCollection().AddWaitwise(name, _ => { })).Message);

    private static WaitwiseBuilder AddGpu(IServiceCollection services) => services.AddWaitwise("gpu", options => options.AddClass("render"));

    private static IJobDispatcher Gpu(Rig rig) => rig.Host.Services.GetRequiredKeyedService<IJobDispatcher>("gpu");

    private sealed class PlainHandler(ConcurrentQueue<string> handled) : Handler("plain", handled);

    private sealed class GpuHandler(ConcurrentQueue<string> handled) : Handler("gpu", handled);

    private abstract class Handler(string name, ConcurrentQueue<string> handled) : IJobHandler<int>
    {
        public ValueTask HandleAsync(int item, CancellationToken cancellationToken)
        {
            handled.Enqueue($"{name} {item} {JobContext.Current?.ClassName}");
            return default;
        }
    }
}
