import type { Node } from "../../../workspace/syntax.ts";

// What a name does in a syntax tree. Grammars share most node types, so one table serves them all. An entry is
// `PARENT.FIELD`, or `PARENT` alone for any child.

type RoleTest = (node: Node, parent: Node) => boolean;

function role(entries: string): RoleTest {
  const fields = new Map<string, string[]>();
  for (const [type = "", field = ""] of entries
    .trim()
    .split(/\s+/)
    .map((it) => it.split(".")))
    fields.set(type, [...(fields.get(type) ?? []), field]);
  return (node, parent) =>
    fields.get(parent.type)?.some((it) => !it || parent.childrenForFieldName(it).some(({ id }) => id === node.id)) ??
    false;
}

function types(names: string): Set<string> {
  return new Set(names.trim().split(/\s+/));
}

/** Wraps a declared name, as a destructuring pattern does. */
export const isInPattern = role(`
  array_pattern object_pattern pair_pattern.value rest_pattern assignment_pattern.left object_assignment_pattern.left
  tuple_pattern pattern_list list_pattern list_splat_pattern dictionary_splat_pattern dotted_name left_assignment_list
  expression_list variable_list tuple_struct_pattern struct_pattern field_pattern ref_pattern mut_pattern
  reference_pattern slice_pattern pointer_declarator.declarator array_declarator.declarator
  function_declarator.declarator init_declarator.declarator reference_declarator`);

/** Declares a name for all of the nearest scope. */
export const declaresInBlock = role(`
  variable_declarator.name required_parameter.pattern optional_parameter.pattern optional_parameter.name
  formal_parameters arrow_function.parameter catch_clause.parameter for_in_statement.left function_expression.name
  type_parameter.name parameters lambda_parameters default_parameter.name typed_parameter typed_default_parameter.name
  for_in_clause.left parameter_declaration.name parameter_declaration.declarator variadic_parameter_declaration.name
  parameter.pattern parameter.name closure_parameters match_pattern formal_parameter.name catch_formal_parameter.name
  enhanced_for_statement.name lambda_expression.parameters inferred_parameters resource.name foreach_statement.left
  method_parameters block_parameters keyword_parameter.name simple_parameter.name for_expression.pattern
  for_range_loop.declarator type_switch_statement.alias`);

/** Declares a name from the end of the declaration on, so that its own value may use an outer one. */
export const declaresFromHere = role(`
  short_var_declaration.left var_spec.name const_spec.name range_clause.left let_declaration.pattern
  let_condition.pattern declaration.declarator variable_declaration for_numeric_clause.name for_generic_clause`);

/** Assigns to a name, which declares it for the whole function unless something above has. */
export const declaresByAssignment = role(`
  assignment.left for_statement.left as_pattern_target named_expression.name`);

/** Names a function, a type or a member, for the scope around it. */
export const declaresDefinition = role(`
  function_declaration.name generator_function_declaration.name function_definition.name function_definition.declarator
  class_declaration.name abstract_class_declaration.name class_definition.name interface_declaration.name
  type_alias_declaration.name enum_declaration.name record_declaration.name struct_declaration.name type_spec.name
  function_item.name function_signature_item.name struct_item.name enum_item.name const_item.name static_item.name
  type_item.name trait_item.name mod_item.name enum_variant.name enum_constant.name type_definition.declarator
  preproc_def.name method.name class.name method_definition.name method_declaration.name method_signature.name
  abstract_method_signature.name method_elem.name public_field_definition.name field_definition.property
  property_signature.name property_declaration.name field_declaration.name field_declaration.declarator`);

export const declaresImport = role(`
  import_specifier import_clause namespace_import aliased_import.alias import_from_statement.name import_spec.name
  use_list use_as_clause.alias`);

/** Looks like a variable, but names a member, a keyword argument or a key. */
export const isLabel = role(`
  keyword_argument.name field.name export_specifier.alias method_index_expression.method element_value_pair.key
  member_access_expression.name member_call_expression.name argument.name`);

/** Names the type that a pattern matches. */
export const isPatternType = role("tuple_struct_pattern.type struct_pattern.type");

export const FUNCTION_SCOPES = types(`
  function_declaration function_definition function_expression generator_function generator_function_declaration
  arrow_function method_definition method_declaration constructor_declaration local_function_statement function_item
  func_literal closure_expression lambda lambda_expression method singleton_method anonymous_function function_type
  function_signature function_signature_item method_signature abstract_method_signature call_signature
  construct_signature method_elem`);

export const BLOCK_SCOPES = types(`
  statement_block block do_block compound_statement constructor_body for_statement for_in_statement for_range_loop
  enhanced_for_statement foreach_statement if_statement catch_clause try_with_resources_statement switch_body
  expression_switch_statement type_switch_statement expression_case type_case default_case communication_case
  for_expression if_expression while_expression match_arm list_comprehension set_comprehension
  dictionary_comprehension generator_expression class_declaration interface_declaration type_alias_declaration
  struct_item enum_item impl_item mod_item`);

/** What is declared directly in one of these is a member. */
export const MEMBER_SCOPES = types(`
  class_body class_definition class interface_body object_type object enum_body enum_variant_list interface_type
  field_declaration_list declaration_list`);

/** The grammars of languages in which a block is no scope for a function or an import. */
export const FUNCTION_SCOPED_GRAMMARS = types("python ruby php");
