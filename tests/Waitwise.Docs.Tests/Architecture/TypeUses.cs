using System.Reflection;
using System.Reflection.Emit;
using System.Reflection.Metadata;
using System.Reflection.PortableExecutable;

namespace Waitwise.Docs.Tests.Architecture;

/// <summary>Finds the types that compiled code uses. A constant leaves no trace there, since the compiler copies its value.</summary>
internal static class TypeUses
{
    private const BindingFlags Declared =
        BindingFlags.Public | BindingFlags.NonPublic | BindingFlags.Instance | BindingFlags.Static | BindingFlags.DeclaredOnly;

    private static readonly Dictionary<short, OperandType> Operands = typeof(OpCodes).GetFields()
        .Select(field => (OpCode)field.GetValue(null))
        .ToDictionary(code => code.Value, code => code.OperandType);

    /// <summary>The outermost types named by a type's signatures and code, including its lambdas and state machines.</summary>
    public static IEnumerable<Type> Of(Type type)
    {
        IEnumerable<Type> named =
        [
            type.BaseType,
            .. type.GetInterfaces(),
            .. type.GetFields(Declared).SelectMany(Signature),
            .. type.GetMembers(Declared).OfType<MethodBase>().SelectMany(method => Signature(method).Concat(Body(method))),
        ];
        return named.SelectMany(Parts).Concat(type.GetNestedTypes(Declared).SelectMany(Of)).Distinct();
    }

    /// <summary>The names of the internal types of <paramref name="owner"/> that <paramref name="user"/> refers to, in order.</summary>
    public static string[] Internals(Assembly user, Assembly owner)
    {
        using var file = new PEReader(File.OpenRead(user.Location));
        var metadata = file.GetMetadataReader();
        return
        [
            .. metadata.TypeReferences.Select(metadata.GetTypeReference)
                .Select(reference => owner.GetType($"{metadata.GetString(reference.Namespace)}.{metadata.GetString(reference.Name)}"))
                .Where(type => type is { IsPublic: false })
                .Select(NameOf)
                .Distinct()
                .Order(StringComparer.Ordinal),
        ];
    }

    public static string NameOf(Type type) => type.Name.Split('`')[0];

    private static IEnumerable<Type> Signature(MemberInfo member) => member switch
    {
        Type type => [type],
        FieldInfo field => [field.DeclaringType, field.FieldType],
        MethodInfo method => [method.DeclaringType, method.ReturnType, .. method.GetGenericArguments(), .. Parameters(method)],
        MethodBase constructor => [constructor.DeclaringType, .. Parameters(constructor)],
        _ => [],
    };

    private static IEnumerable<Type> Parameters(MethodBase method) => method.GetParameters().Select(parameter => parameter.ParameterType);

    private static List<Type> Body(MethodBase method)
    {
        if (method.GetMethodBody() is not { } body)
        {
            return [];
        }

        List<Type> types =
        [
            .. body.LocalVariables.Select(local => local.LocalType),
            .. body.ExceptionHandlingClauses.Where(clause => clause.Flags == ExceptionHandlingClauseOptions.Clause).Select(clause => clause.CatchType),
        ];
        var typeArguments = method.DeclaringType.GetGenericArguments();
        var methodArguments = method.IsGenericMethod ? method.GetGenericArguments() : null;
        var code = body.GetILAsByteArray();
        for (var at = 0; at < code.Length;)
        {
            short instruction = code[at++];
            if (instruction == OpCodes.Prefix1.Value)
            {
                instruction = (short)((instruction << 8) | code[at++]);
            }

            var operand = Operands[instruction];
            if (operand is OperandType.InlineField or OperandType.InlineMethod or OperandType.InlineType or OperandType.InlineTok)
            {
                types.AddRange(Signature(method.Module.ResolveMember(BitConverter.ToInt32(code, at), typeArguments, methodArguments)));
            }

            at += operand switch
            {
                OperandType.InlineNone => 0,
                OperandType.ShortInlineBrTarget or OperandType.ShortInlineI or OperandType.ShortInlineVar => 1,
                OperandType.InlineVar => 2,
                OperandType.InlineI8 or OperandType.InlineR => 8,
                OperandType.InlineSwitch => 4 + (4 * BitConverter.ToInt32(code, at)),
                _ => 4,
            };
        }

        return types;
    }

    private static IEnumerable<Type> Parts(Type type) => type switch
    {
        null or { IsGenericParameter: true } => [],
        { HasElementType: true } => Parts(type.GetElementType()),
        { IsConstructedGenericType: true } => type.GenericTypeArguments.Append(type.GetGenericTypeDefinition()).SelectMany(Parts),
        { IsNested: true } => Parts(type.DeclaringType),
        _ => [type],
    };
}
