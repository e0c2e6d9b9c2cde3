<?xml version="1.0" encoding="UTF-8"?>
<cprover>
<program>CBMC 6.6.0 (cbmc-6.6.0)</program>
<message type="STATUS-MESSAGE">
  <text>CBMC version 6.6.0 (cbmc-6.6.0) 64-bit x86_64 linux</text>
</message>

<message type="STATUS-MESSAGE">
  <text>Type-checking harness</text>
</message>

<message type="STATUS-MESSAGE">
  <text>Generating GOTO Program</text>
</message>

<message type="STATUS-MESSAGE">
  <text>Adding CPROVER library (x86_64)</text>
</message>

<message type="STATUS-MESSAGE">
  <text>Removal of function pointers and virtual functions</text>
</message>

<message type="STATUS-MESSAGE">
  <text>Generic Property Instrumentation</text>
</message>

<message type="STATUS-MESSAGE">
  <text>Starting Bounded Model Checking</text>
</message>

<message type="STATUS-MESSAGE">
  <text>Passing problem to propositional reduction</text>
</message>

<message type="STATUS-MESSAGE">
  <text>converting SSA</text>
</message>

<message type="STATUS-MESSAGE">
  <text>Running propositional reduction</text>
</message>

<message type="STATUS-MESSAGE">
  <text>SAT checker: instance is SATISFIABLE</text>
</message>

<message type="STATUS-MESSAGE">
  <text>Building error trace</text>
</message>

<result property="main.assertion.1" status="FAILURE">
  <location file="harness.c" function="main" line="26" working-directory="."/>
  <goto_trace>
    <location-only hidden="false" step_nr="1" thread="0">
      <location file="&lt;built-in-additions&gt;" line="24" working-directory="."/>
    </location-only>
    <function_call hidden="true" step_nr="2" thread="0">
      <function display_name="__CPROVER_initialize" identifier="__CPROVER_initialize">
        <location file="&lt;built-in-additions&gt;" line="24" working-directory="."/>
      </function>
      <location file="&lt;built-in-additions&gt;" line="24" working-directory="."/>
    </function_call>
    <assignment assignment_type="state" base_name="__CPROVER_dead_object" display_name="__CPROVER_dead_object" hidden="true" identifier="__CPROVER_dead_object" mode="C" step_nr="3" thread="0">
      <location file="&lt;built-in-additions&gt;" line="8" working-directory="."/>
      <full_lhs_type>const void *</full_lhs_type>
      <full_lhs>__CPROVER_dead_object</full_lhs>
      <full_lhs_value>NULL</full_lhs_value>
    </assignment>
    <assignment assignment_type="state" base_name="__CPROVER_deallocated" display_name="__CPROVER_deallocated" hidden="true" identifier="__CPROVER_deallocated" mode="C" step_nr="4" thread="0">
      <location file="&lt;built-in-additions&gt;" line="7" working-directory="."/>
      <full_lhs_type>const void *</full_lhs_type>
      <full_lhs>__CPROVER_deallocated</full_lhs>
      <full_lhs_value>NULL</full_lhs_value>
    </assignment>
    <assignment assignment_type="state" base_name="__CPROVER_malloc_is_new_array" display_name="__CPROVER_malloc_is_new_array" hidden="true" identifier="__CPROVER_malloc_is_new_array" mode="C" step_nr="5" thread="0">
      <location file="&lt;builtin-library-malloc&gt;" line="6" working-directory="."/>
      <full_lhs_type>__CPROVER_bool</full_lhs_type>
      <full_lhs>__CPROVER_malloc_is_new_array</full_lhs>
      <full_lhs_value>FALSE</full_lhs_value>
    </assignment>
    <assignment assignment_type="state" base_name="__CPROVER_max_malloc_size" display_name="__CPROVER_max_malloc_size" hidden="true" identifier="__CPROVER_max_malloc_size" mode="C" step_nr="6" thread="0">
      <location file="&lt;built-in-additions&gt;" line="12" working-directory="."/>
      <full_lhs_type>__CPROVER_size_t</full_lhs_type>
      <full_lhs>__CPROVER_max_malloc_size</full_lhs>
      <full_lhs_value binary="0000000010000000000000000000000000000000000000000000000000000000">36028797018963968ul</full_lhs_value>
    </assignment>
    <assignment assignment_type="state" base_name="__CPROVER_memory_leak" display_name="__CPROVER_memory_leak" hidden="true" identifier="__CPROVER_memory_leak" mode="C" step_nr="7" thread="0">
      <location file="&lt;built-in-additions&gt;" line="9" working-directory="."/>
      <full_lhs_type>const void *</full_lhs_type>
      <full_lhs>__CPROVER_memory_leak</full_lhs>
      <full_lhs_value>NULL</full_lhs_value>
    </assignment>
    <assignment assignment_type="state" base_name="__CPROVER_rounding_mode" display_name="__CPROVER_rounding_mode" hidden="true" identifier="__CPROVER_rounding_mode" mode="C" step_nr="8" thread="0">
      <location file="&lt;built-in-additions&gt;" line="16" working-directory="."/>
      <full_lhs_type>signed int</full_lhs_type>
      <full_lhs>__CPROVER_rounding_mode</full_lhs>
      <full_lhs_value binary="00000000000000000000000000000000">0</full_lhs_value>
    </assignment>
    <function_return hidden="true" step_nr="9" thread="0">
      <function display_name="__CPROVER_initialize" identifier="__CPROVER_initialize">
        <location file="&lt;built-in-additions&gt;" line="24" working-directory="."/>
      </function>
    </function_return>
    <location-only hidden="false" step_nr="10" thread="0">
      <location file="harness.c" line="11" working-directory="."/>
    </location-only>
    <function_call hidden="false" step_nr="11" thread="0">
      <function display_name="main" identifier="main">
        <location file="harness.c" line="11" working-directory="."/>
      </function>
      <location file="harness.c" line="11" working-directory="."/>
    </function_call>
    <assignment assignment_type="state" base_name="queue" display_name="main::1::queue" hidden="false" identifier="main::1::queue" mode="C" step_nr="12" thread="0">
      <location file="harness.c" function="main" line="12" working-directory="."/>
      <full_lhs_type>signed int [2l]</full_lhs_type>
      <full_lhs>queue</full_lhs>
      <full_lhs_value>{ 0, 0 }</full_lhs_value>
    </assignment>
    <assignment assignment_type="state" base_name="unset" display_name="main::1::unset" hidden="false" identifier="main::1::unset" mode="C" step_nr="13" thread="0">
      <location file="harness.c" function="main" line="12" working-directory="."/>
      <full_lhs_type>signed int</full_lhs_type>
      <full_lhs>unset</full_lhs>
      <full_lhs_value binary="00000000000000000000000000000110">6</full_lhs_value>
    </assignment>
    <assignment assignment_type="state" base_name="job" display_name="main::1::job" hidden="true" identifier="main::1::job" mode="C" step_nr="14" thread="0">
      <location file="harness.c" function="main" line="13" working-directory="."/>
      <full_lhs_type>struct job</full_lhs_type>
      <full_lhs>job</full_lhs>
      <full_lhs_value>{ .size=0, .urgent=0u, .$bit_field_pad2=0, .$pad3=0,
    .mode=/*enum*/OFF }</full_lhs_value>
    </assignment>
    <assignment assignment_type="state" base_name="return_value_nondet_job" display_name="main::$tmp::return_value_nondet_job" hidden="true" identifier="main::$tmp::return_value_nondet_job" mode="C" step_nr="15" thread="0">
      <location file="harness.c" function="main" line="13" working-directory="."/>
      <full_lhs_type>struct job</full_lhs_type>
      <full_lhs>return_value_nondet_job</full_lhs>
      <full_lhs_value>{ .size=0, .urgent=0u, .$bit_field_pad2=0, .$pad3=0,
    .mode=/*enum*/OFF }</full_lhs_value>
    </assignment>
    <assignment assignment_type="state" base_name="return_value_nondet_job" display_name="main::$tmp::return_value_nondet_job" hidden="false" identifier="main::$tmp::return_value_nondet_job" mode="C" step_nr="16" thread="0">
      <location file="harness.c" function="main" line="13" working-directory="."/>
      <full_lhs_type>struct job</full_lhs_type>
      <full_lhs>return_value_nondet_job</full_lhs>
      <full_lhs_value>{ .size=-3, .urgent=1u, .$bit_field_pad2=0, .$pad3=0,
    .mode=/*enum*/FAST }</full_lhs_value>
    </assignment>
    <assignment assignment_type="state" base_name="return_value_nondet_job" display_name="main::$tmp::return_value_nondet_job" hidden="false" identifier="main::$tmp::return_value_nondet_job" mode="C" step_nr="17" thread="0">
      <location file="harness.c" function="main" line="13" working-directory="."/>
      <full_lhs_type>signed short int</full_lhs_type>
      <full_lhs>return_value_nondet_job.size</full_lhs>
      <full_lhs_value binary="1111111111111101">-3</full_lhs_value>
    </assignment>
    <assignment assignment_type="state" base_name="return_value_nondet_job" display_name="main::$tmp::return_value_nondet_job" hidden="false" identifier="main::$tmp::return_value_nondet_job" mode="C" step_nr="18" thread="0">
      <location file="harness.c" function="main" line="13" working-directory="."/>
      <full_lhs_type>unsigned int : 1</full_lhs_type>
      <full_lhs>return_value_nondet_job.urgent</full_lhs>
      <full_lhs_value binary="1">1u</full_lhs_value>
    </assignment>
    <assignment assignment_type="state" base_name="return_value_nondet_job" display_name="main::$tmp::return_value_nondet_job" hidden="false" identifier="main::$tmp::return_value_nondet_job" mode="C" step_nr="19" thread="0">
      <location file="harness.c" function="main" line="13" working-directory="."/>
      <full_lhs_type>unsigned __CPROVER_bitvector[7] : 7</full_lhs_type>
      <full_lhs>return_value_nondet_job.$bit_field_pad2</full_lhs>
      <full_lhs_value binary="0000000">0</full_lhs_value>
    </assignment>
    <assignment assignment_type="state" base_name="return_value_nondet_job" display_name="main::$tmp::return_value_nondet_job" hidden="false" identifier="main::$tmp::return_value_nondet_job" mode="C" step_nr="20" thread="0">
      <location file="harness.c" function="main" line="13" working-directory="."/>
      <full_lhs_type>unsigned char</full_lhs_type>
      <full_lhs>return_value_nondet_job.$pad3</full_lhs>
      <full_lhs_value binary="00000000">0</full_lhs_value>
    </assignment>
    <assignment assignment_type="state" base_name="return_value_nondet_job" display_name="main::$tmp::return_value_nondet_job" hidden="false" identifier="main::$tmp::return_value_nondet_job" mode="C" step_nr="21" thread="0">
      <location file="harness.c" function="main" line="13" working-directory="."/>
      <full_lhs_type>enum mode</full_lhs_type>
      <full_lhs>return_value_nondet_job.mode</full_lhs>
      <full_lhs_value>/*enum*/FAST</full_lhs_value>
    </assignment>
    <assignment assignment_type="state" base_name="job" display_name="main::1::job" hidden="false" identifier="main::1::job" mode="C" step_nr="22" thread="0">
      <location file="harness.c" function="main" line="13" working-directory="."/>
      <full_lhs_type>signed short int</full_lhs_type>
      <full_lhs>job.size</full_lhs>
      <full_lhs_value binary="1111111111111101">-3</full_lhs_value>
    </assignment>
    <assignment assignment_type="state" base_name="job" display_name="main::1::job" hidden="false" identifier="main::1::job" mode="C" step_nr="23" thread="0">
      <location file="harness.c" function="main" line="13" working-directory="."/>
      <full_lhs_type>unsigned int : 1</full_lhs_type>
      <full_lhs>job.urgent</full_lhs>
      <full_lhs_value binary="1">1u</full_lhs_value>
    </assignment>
    <assignment assignment_type="state" base_name="job" display_name="main::1::job" hidden="false" identifier="main::1::job" mode="C" step_nr="24" thread="0">
      <location file="harness.c" function="main" line="13" working-directory="."/>
      <full_lhs_type>unsigned __CPROVER_bitvector[7] : 7</full_lhs_type>
      <full_lhs>job.$bit_field_pad2</full_lhs>
      <full_lhs_value binary="0000000">0</full_lhs_value>
    </assignment>
    <assignment assignment_type="state" base_name="job" display_name="main::1::job" hidden="false" identifier="main::1::job" mode="C" step_nr="25" thread="0">
      <location file="harness.c" function="main" line="13" working-directory="."/>
      <full_lhs_type>unsigned char</full_lhs_type>
      <full_lhs>job.$pad3</full_lhs>
      <full_lhs_value binary="00000000">0</full_lhs_value>
    </assignment>
    <assignment assignment_type="state" base_name="job" display_name="main::1::job" hidden="false" identifier="main::1::job" mode="C" step_nr="26" thread="0">
      <location file="harness.c" function="main" line="13" working-directory="."/>
      <full_lhs_type>enum mode</full_lhs_type>
      <full_lhs>job.mode</full_lhs>
      <full_lhs_value>/*enum*/FAST</full_lhs_value>
    </assignment>
    <location-only hidden="false" step_nr="27" thread="0">
      <location file="harness.c" function="main" line="14" working-directory="."/>
    </location-only>
    <assignment assignment_type="state" base_name="i" display_name="main::1::1::i" hidden="true" identifier="main::1::1::i" mode="C" step_nr="28" thread="0">
      <location file="harness.c" function="main" line="15" working-directory="."/>
      <full_lhs_type>signed int</full_lhs_type>
      <full_lhs>i</full_lhs>
      <full_lhs_value binary="00000000000000000000000000000000">0</full_lhs_value>
    </assignment>
    <assignment assignment_type="state" base_name="i" display_name="main::1::1::i" hidden="false" identifier="main::1::1::i" mode="C" step_nr="29" thread="0">
      <location file="harness.c" function="main" line="15" working-directory="."/>
      <full_lhs_type>signed int</full_lhs_type>
      <full_lhs>i</full_lhs>
      <full_lhs_value binary="00000000000000000000000000000000">0</full_lhs_value>
    </assignment>
    <loop-head hidden="false" step_nr="30" thread="0">
      <location file="harness.c" function="main" line="15" working-directory="."/>
    </loop-head>
    <assignment assignment_type="state" base_name="return_value_nondet_int" display_name="main::$tmp::return_value_nondet_int" hidden="true" identifier="main::$tmp::return_value_nondet_int" mode="C" step_nr="31" thread="0">
      <location file="harness.c" function="main" line="16" working-directory="."/>
      <full_lhs_type>signed int</full_lhs_type>
      <full_lhs>return_value_nondet_int</full_lhs>
      <full_lhs_value binary="00000000000000000000000000000000">0</full_lhs_value>
    </assignment>
    <assignment assignment_type="state" base_name="return_value_nondet_int" display_name="main::$tmp::return_value_nondet_int" hidden="false" identifier="main::$tmp::return_value_nondet_int" mode="C" step_nr="32" thread="0">
      <location file="harness.c" function="main" line="16" working-directory="."/>
      <full_lhs_type>signed int</full_lhs_type>
      <full_lhs>return_value_nondet_int</full_lhs>
      <full_lhs_value binary="00000000000000000000000000010100">20</full_lhs_value>
    </assignment>
    <assignment assignment_type="state" base_name="queue" display_name="main::1::queue" hidden="false" identifier="main::1::queue" mode="C" step_nr="33" thread="0">
      <location file="harness.c" function="main" line="16" working-directory="."/>
      <full_lhs_type>signed int</full_lhs_type>
      <full_lhs>queue[0l]</full_lhs>
      <full_lhs_value binary="00000000000000000000000000010100">20</full_lhs_value>
    </assignment>
    <location-only hidden="false" step_nr="34" thread="0">
      <location file="harness.c" function="main" line="17" working-directory="."/>
    </location-only>
    <assignment assignment_type="state" base_name="i" display_name="main::1::1::i" hidden="false" identifier="main::1::1::i" mode="C" step_nr="35" thread="0">
      <location file="harness.c" function="main" line="15" working-directory="."/>
      <full_lhs_type>signed int</full_lhs_type>
      <full_lhs>i</full_lhs>
      <full_lhs_value binary="00000000000000000000000000000001">1</full_lhs_value>
    </assignment>
    <loop-head hidden="false" step_nr="37" thread="0">
      <location file="harness.c" function="main" line="15" working-directory="."/>
    </loop-head>
    <assignment assignment_type="state" base_name="return_value_nondet_int" display_name="main::$tmp::return_value_nondet_int" hidden="true" identifier="main::$tmp::return_value_nondet_int" mode="C" step_nr="38" thread="0">
      <location file="harness.c" function="main" line="16" working-directory="."/>
      <full_lhs_type>signed int</full_lhs_type>
      <full_lhs>return_value_nondet_int</full_lhs>
      <full_lhs_value binary="00000000000000000000000000000000">0</full_lhs_value>
    </assignment>
    <assignment assignment_type="state" base_name="return_value_nondet_int" display_name="main::$tmp::return_value_nondet_int" hidden="false" identifier="main::$tmp::return_value_nondet_int" mode="C" step_nr="39" thread="0">
      <location file="harness.c" function="main" line="16" working-directory="."/>
      <full_lhs_type>signed int</full_lhs_type>
      <full_lhs>return_value_nondet_int</full_lhs>
      <full_lhs_value binary="00000000000000000000000000010101">21</full_lhs_value>
    </assignment>
    <assignment assignment_type="state" base_name="queue" display_name="main::1::queue" hidden="false" identifier="main::1::queue" mode="C" step_nr="40" thread="0">
      <location file="harness.c" function="main" line="16" working-directory="."/>
      <full_lhs_type>signed int</full_lhs_type>
      <full_lhs>queue[1l]</full_lhs>
      <full_lhs_value binary="00000000000000000000000000010101">21</full_lhs_value>
    </assignment>
    <location-only hidden="false" step_nr="41" thread="0">
      <location file="harness.c" function="main" line="17" working-directory="."/>
    </location-only>
    <assignment assignment_type="state" base_name="i" display_name="main::1::1::i" hidden="false" identifier="main::1::1::i" mode="C" step_nr="42" thread="0">
      <location file="harness.c" function="main" line="15" working-directory="."/>
      <full_lhs_type>signed int</full_lhs_type>
      <full_lhs>i</full_lhs>
      <full_lhs_value binary="00000000000000000000000000000010">2</full_lhs_value>
    </assignment>
    <loop-head hidden="false" step_nr="44" thread="0">
      <location file="harness.c" function="main" line="15" working-directory="."/>
    </loop-head>
    <assignment assignment_type="state" base_name="block" display_name="main::1::block" hidden="true" identifier="main::1::block" mode="C" step_nr="45" thread="0">
      <location file="harness.c" function="main" line="19" working-directory="."/>
      <full_lhs_type>signed long int *</full_lhs_type>
      <full_lhs>block</full_lhs>
      <full_lhs_value>((signed long int *)NULL)</full_lhs_value>
    </assignment>
    <assignment assignment_type="state" base_name="return_value_malloc" display_name="main::$tmp::return_value_malloc" hidden="true" identifier="main::$tmp::return_value_malloc" mode="C" step_nr="46" thread="0">
      <location file="harness.c" function="main" line="19" working-directory="."/>
      <full_lhs_type>const void *</full_lhs_type>
      <full_lhs>return_value_malloc</full_lhs>
      <full_lhs_value>NULL</full_lhs_value>
    </assignment>
    <function_call hidden="false" step_nr="48" thread="0">
      <function display_name="malloc" identifier="malloc">
        <location file="&lt;builtin-library-malloc&gt;" line="11" working-directory="."/>
      </function>
      <location file="harness.c" function="main" line="19" working-directory="."/>
    </function_call>
    <assignment assignment_type="actual_parameter" base_name="malloc_size" display_name="malloc::malloc_size" hidden="false" identifier="malloc::malloc_size" mode="C" step_nr="49" thread="0">
      <location file="harness.c" function="main" line="19" working-directory="."/>
      <full_lhs_type>__CPROVER_size_t</full_lhs_type>
      <full_lhs>malloc_size</full_lhs>
      <full_lhs_value binary="0000000000000000000000000000000000000000000000000000000000001000">sizeof(signed long int) /*8ul*/ </full_lhs_value>
    </assignment>
    <location-only hidden="false" step_nr="50" thread="0">
      <location file="&lt;builtin-library-malloc&gt;" function="malloc" line="17" working-directory="."/>
    </location-only>
    <location-only hidden="false" step_nr="51" thread="0">
      <location file="&lt;builtin-library-malloc&gt;" function="malloc" line="27" working-directory="."/>
    </location-only>
    <assignment assignment_type="state" base_name="malloc_res" display_name="malloc::1::malloc_res" hidden="false" identifier="malloc::1::malloc_res" mode="C" step_nr="52" thread="0">
      <location file="&lt;builtin-library-malloc&gt;" function="malloc" line="42" working-directory="."/>
      <full_lhs_type>const void *</full_lhs_type>
      <full_lhs>malloc_res</full_lhs>
      <full_lhs_value>NULL</full_lhs_value>
    </assignment>
    <assignment assignment_type="state" base_name="malloc_value" display_name="malloc::$tmp::malloc_value" hidden="true" identifier="malloc::$tmp::malloc_value" mode="C" step_nr="53" thread="0">
      <location file="&lt;builtin-library-malloc&gt;" function="malloc" line="43" working-directory="."/>
      <full_lhs_type>const void *</full_lhs_type>
      <full_lhs>malloc_value</full_lhs>
      <full_lhs_value>NULL</full_lhs_value>
    </assignment>
    <assignment assignment_type="state" base_name="dynamic_object" display_name="symex_dynamic::dynamic_object" hidden="false" identifier="symex_dynamic::dynamic_object" mode="C" step_nr="54" thread="0">
      <location file="&lt;builtin-library-malloc&gt;" function="malloc" line="43" working-directory="."/>
      <full_lhs_type>signed long int</full_lhs_type>
      <full_lhs>dynamic_object</full_lhs>
      <full_lhs_value binary="0000000000000000000000000000000000000000000000000000000000000000">0l</full_lhs_value>
    </assignment>
    <assignment assignment_type="state" base_name="malloc_value" display_name="malloc::$tmp::malloc_value" hidden="false" identifier="malloc::$tmp::malloc_value" mode="C" step_nr="55" thread="0">
      <location file="&lt;builtin-library-malloc&gt;" function="malloc" line="43" working-directory="."/>
      <full_lhs_type>const void *</full_lhs_type>
      <full_lhs>malloc_value</full_lhs>
      <full_lhs_value>(const void *)&amp;dynamic_object</full_lhs_value>
    </assignment>
    <assignment assignment_type="state" base_name="malloc_res" display_name="malloc::1::malloc_res" hidden="false" identifier="malloc::1::malloc_res" mode="C" step_nr="56" thread="0">
      <location file="&lt;builtin-library-malloc&gt;" function="malloc" line="43" working-directory="."/>
      <full_lhs_type>const void *</full_lhs_type>
      <full_lhs>malloc_res</full_lhs>
      <full_lhs_value>(const void *)&amp;dynamic_object</full_lhs_value>
    </assignment>
    <assignment assignment_type="state" base_name="record_malloc" display_name="malloc::1::record_malloc" hidden="true" identifier="malloc::1::record_malloc" mode="C" step_nr="57" thread="0">
      <location file="&lt;builtin-library-malloc&gt;" function="malloc" line="46" working-directory="."/>
      <full_lhs_type>__CPROVER_bool</full_lhs_type>
      <full_lhs>record_malloc</full_lhs>
      <full_lhs_value>FALSE</full_lhs_value>
    </assignment>
    <assignment assignment_type="state" base_name="return_value___VERIFIER_nondet___CPROVER_bool$1" display_name="malloc::$tmp::return_value___VERIFIER_nondet___CPROVER_bool$1" hidden="true" identifier="malloc::$tmp::return_value___VERIFIER_nondet___CPROVER_bool$1" mode="C" step_nr="58" thread="0">
      <location file="&lt;builtin-library-malloc&gt;" function="malloc" line="46" working-directory="."/>
      <full_lhs_type>__CPROVER_bool</full_lhs_type>
      <full_lhs>return_value___VERIFIER_nondet___CPROVER_bool$1</full_lhs>
      <full_lhs_value>FALSE</full_lhs_value>
    </assignment>
    <assignment assignment_type="state" base_name="return_value___VERIFIER_nondet___CPROVER_bool$1" display_name="malloc::$tmp::return_value___VERIFIER_nondet___CPROVER_bool$1" hidden="false" identifier="malloc::$tmp::return_value___VERIFIER_nondet___CPROVER_bool$1" mode="C" step_nr="59" thread="0">
      <location file="&lt;builtin-library-malloc&gt;" function="malloc" line="46" working-directory="."/>
      <full_lhs_type>__CPROVER_bool</full_lhs_type>
      <full_lhs>return_value___VERIFIER_nondet___CPROVER_bool$1</full_lhs>
      <full_lhs_value>FALSE</full_lhs_value>
    </assignment>
    <assignment assignment_type="state" base_name="record_malloc" display_name="malloc::1::record_malloc" hidden="false" identifier="malloc::1::record_malloc" mode="C" step_nr="60" thread="0">
      <location file="&lt;builtin-library-malloc&gt;" function="malloc" line="46" working-directory="."/>
      <full_lhs_type>__CPROVER_bool</full_lhs_type>
      <full_lhs>record_malloc</full_lhs>
      <full_lhs_value>FALSE</full_lhs_value>
    </assignment>
    <assignment assignment_type="state" base_name="__CPROVER_malloc_is_new_array" display_name="__CPROVER_malloc_is_new_array" hidden="false" identifier="__CPROVER_malloc_is_new_array" mode="C" step_nr="61" thread="0">
      <location file="&lt;builtin-library-malloc&gt;" function="malloc" line="47" working-directory="."/>
      <full_lhs_type>__CPROVER_bool</full_lhs_type>
      <full_lhs>__CPROVER_malloc_is_new_array</full_lhs>
      <full_lhs_value>FALSE</full_lhs_value>
    </assignment>
    <assignment assignment_type="state" base_name="record_may_leak" display_name="malloc::1::record_may_leak" hidden="true" identifier="malloc::1::record_may_leak" mode="C" step_nr="62" thread="0">
      <location file="&lt;builtin-library-malloc&gt;" function="malloc" line="51" working-directory="."/>
      <full_lhs_type>__CPROVER_bool</full_lhs_type>
      <full_lhs>record_may_leak</full_lhs>
      <full_lhs_value>FALSE</full_lhs_value>
    </assignment>
    <assignment assignment_type="state" base_name="return_value___VERIFIER_nondet___CPROVER_bool$2" display_name="malloc::$tmp::return_value___VERIFIER_nondet___CPROVER_bool$2" hidden="true" identifier="malloc::$tmp::return_value___VERIFIER_nondet___CPROVER_bool$2" mode="C" step_nr="63" thread="0">
      <location file="&lt;builtin-library-malloc&gt;" function="malloc" line="51" working-directory="."/>
      <full_lhs_type>__CPROVER_bool</full_lhs_type>
      <full_lhs>return_value___VERIFIER_nondet___CPROVER_bool$2</full_lhs>
      <full_lhs_value>FALSE</full_lhs_value>
    </assignment>
    <assignment assignment_type="state" base_name="return_value___VERIFIER_nondet___CPROVER_bool$2" display_name="malloc::$tmp::return_value___VERIFIER_nondet___CPROVER_bool$2" hidden="false" identifier="malloc::$tmp::return_value___VERIFIER_nondet___CPROVER_bool$2" mode="C" step_nr="64" thread="0">
      <location file="&lt;builtin-library-malloc&gt;" function="malloc" line="51" working-directory="."/>
      <full_lhs_type>__CPROVER_bool</full_lhs_type>
      <full_lhs>return_value___VERIFIER_nondet___CPROVER_bool$2</full_lhs>
      <full_lhs_value>FALSE</full_lhs_value>
    </assignment>
    <assignment assignment_type="state" base_name="record_may_leak" display_name="malloc::1::record_may_leak" hidden="false" identifier="malloc::1::record_may_leak" mode="C" step_nr="65" thread="0">
      <location file="&lt;builtin-library-malloc&gt;" function="malloc" line="51" working-directory="."/>
      <full_lhs_type>__CPROVER_bool</full_lhs_type>
      <full_lhs>record_may_leak</full_lhs>
      <full_lhs_value>FALSE</full_lhs_value>
    </assignment>
    <assignment assignment_type="state" base_name="__CPROVER_memory_leak" display_name="__CPROVER_memory_leak" hidden="false" identifier="__CPROVER_memory_leak" mode="C" step_nr="66" thread="0">
      <location file="&lt;builtin-library-malloc&gt;" function="malloc" line="52" working-directory="."/>
      <full_lhs_type>const void *</full_lhs_type>
      <full_lhs>__CPROVER_memory_leak</full_lhs>
      <full_lhs_value>NULL</full_lhs_value>
    </assignment>
    <assignment assignment_type="state" base_name="return_value" display_name="goto_symex::return_value::malloc" hidden="false" identifier="goto_symex::return_value::malloc" mode="C" step_nr="67" thread="0">
      <location file="&lt;builtin-library-malloc&gt;" function="malloc" line="58" working-directory="."/>
      <full_lhs_type>const void *</full_lhs_type>
      <full_lhs>goto_symex$$return_value$$malloc</full_lhs>
      <full_lhs_value>(const void *)&amp;dynamic_object</full_lhs_value>
    </assignment>
    <function_return hidden="false" step_nr="68" thread="0">
      <function display_name="malloc" identifier="malloc">
        <location file="&lt;builtin-library-malloc&gt;" line="11" working-directory="."/>
      </function>
      <location file="&lt;builtin-library-malloc&gt;" function="malloc" line="59" working-directory="."/>
    </function_return>
    <assignment assignment_type="state" base_name="return_value_malloc" display_name="main::$tmp::return_value_malloc" hidden="false" identifier="main::$tmp::return_value_malloc" mode="C" step_nr="69" thread="0">
      <location file="harness.c" function="main" line="19" working-directory="."/>
      <full_lhs_type>const void *</full_lhs_type>
      <full_lhs>return_value_malloc</full_lhs>
      <full_lhs_value>(const void *)&amp;dynamic_object</full_lhs_value>
    </assignment>
    <assignment assignment_type="state" base_name="block" display_name="main::1::block" hidden="false" identifier="main::1::block" mode="C" step_nr="70" thread="0">
      <location file="harness.c" function="main" line="19" working-directory="."/>
      <full_lhs_type>signed long int *</full_lhs_type>
      <full_lhs>block</full_lhs>
      <full_lhs_value>&amp;dynamic_object</full_lhs_value>
    </assignment>
    <assignment assignment_type="state" base_name="return_value_nondet_int$0" display_name="main::$tmp::return_value_nondet_int$0" hidden="true" identifier="main::$tmp::return_value_nondet_int$0" mode="C" step_nr="71" thread="0">
      <location file="harness.c" function="main" line="21" working-directory="."/>
      <full_lhs_type>signed int</full_lhs_type>
      <full_lhs>return_value_nondet_int$0</full_lhs>
      <full_lhs_value binary="00000000000000000000000000000000">0</full_lhs_value>
    </assignment>
    <assignment assignment_type="state" base_name="return_value_nondet_int$0" display_name="main::$tmp::return_value_nondet_int$0" hidden="false" identifier="main::$tmp::return_value_nondet_int$0" mode="C" step_nr="72" thread="0">
      <location file="harness.c" function="main" line="21" working-directory="."/>
      <full_lhs_type>signed int</full_lhs_type>
      <full_lhs>return_value_nondet_int$0</full_lhs>
      <full_lhs_value binary="11111111111111111111111111111001">-7</full_lhs_value>
    </assignment>
    <assignment assignment_type="state" base_name="dynamic_object" display_name="symex_dynamic::dynamic_object" hidden="false" identifier="symex_dynamic::dynamic_object" mode="C" step_nr="73" thread="0">
      <location file="harness.c" function="main" line="21" working-directory="."/>
      <full_lhs_type>signed long int</full_lhs_type>
      <full_lhs>dynamic_object</full_lhs>
      <full_lhs_value binary="1111111111111111111111111111111111111111111111111111111111111001">-7l</full_lhs_value>
    </assignment>
    <assignment assignment_type="state" base_name="ratio" display_name="main::1::ratio" hidden="true" identifier="main::1::ratio" mode="C" step_nr="74" thread="0">
      <location file="harness.c" function="main" line="22" working-directory="."/>
      <full_lhs_type>float</full_lhs_type>
      <full_lhs>ratio</full_lhs>
      <full_lhs_value binary="00000000000000000000000000000000">0.0f</full_lhs_value>
    </assignment>
    <assignment assignment_type="state" base_name="return_value_nondet_float" display_name="main::$tmp::return_value_nondet_float" hidden="true" identifier="main::$tmp::return_value_nondet_float" mode="C" step_nr="75" thread="0">
      <location file="harness.c" function="main" line="22" working-directory="."/>
      <full_lhs_type>float</full_lhs_type>
      <full_lhs>return_value_nondet_float</full_lhs>
      <full_lhs_value binary="00000000000000000000000000000000">0.0f</full_lhs_value>
    </assignment>
    <assignment assignment_type="state" base_name="return_value_nondet_float" display_name="main::$tmp::return_value_nondet_float" hidden="false" identifier="main::$tmp::return_value_nondet_float" mode="C" step_nr="76" thread="0">
      <location file="harness.c" function="main" line="22" working-directory="."/>
      <full_lhs_type>float</full_lhs_type>
      <full_lhs>return_value_nondet_float</full_lhs>
      <full_lhs_value binary="00111101110011001100110011001101">0.1f</full_lhs_value>
    </assignment>
    <assignment assignment_type="state" base_name="ratio" display_name="main::1::ratio" hidden="false" identifier="main::1::ratio" mode="C" step_nr="77" thread="0">
      <location file="harness.c" function="main" line="22" working-directory="."/>
      <full_lhs_type>float</full_lhs_type>
      <full_lhs>ratio</full_lhs>
      <full_lhs_value binary="00111101110011001100110011001101">0.1f</full_lhs_value>
    </assignment>
    <assignment assignment_type="state" base_name="heat" display_name="main::1::heat" hidden="true" identifier="main::1::heat" mode="C" step_nr="78" thread="0">
      <location file="harness.c" function="main" line="23" working-directory="."/>
      <full_lhs_type>signed int</full_lhs_type>
      <full_lhs>heat</full_lhs>
      <full_lhs_value binary="00000000000000000000000000000000">0</full_lhs_value>
    </assignment>
    <assignment assignment_type="state" base_name="return_value_thermometer" display_name="main::$tmp::return_value_thermometer" hidden="true" identifier="main::$tmp::return_value_thermometer" mode="C" step_nr="79" thread="0">
      <location file="harness.c" function="main" line="23" working-directory="."/>
      <full_lhs_type>signed int</full_lhs_type>
      <full_lhs>return_value_thermometer</full_lhs>
      <full_lhs_value binary="00000000000000000000000000000000">0</full_lhs_value>
    </assignment>
    <function_call hidden="false" step_nr="81" thread="0">
      <function display_name="thermometer" identifier="thermometer">
        <location file="harness.c" line="5" working-directory="."/>
      </function>
      <location file="harness.c" function="main" line="23" working-directory="."/>
    </function_call>
    <function_return hidden="false" step_nr="82" thread="0">
      <function display_name="thermometer" identifier="thermometer">
        <location file="harness.c" line="5" working-directory="."/>
      </function>
      <location file="harness.c" function="main" line="23" working-directory="."/>
    </function_return>
    <assignment assignment_type="state" base_name="return_value_thermometer" display_name="main::$tmp::return_value_thermometer" hidden="false" identifier="main::$tmp::return_value_thermometer" mode="C" step_nr="83" thread="0">
      <location file="harness.c" function="main" line="23" working-directory="."/>
      <full_lhs_type>signed int</full_lhs_type>
      <full_lhs>return_value_thermometer</full_lhs>
      <full_lhs_value binary="00000000000000000000000000100110">38</full_lhs_value>
    </assignment>
    <assignment assignment_type="state" base_name="heat" display_name="main::1::heat" hidden="false" identifier="main::1::heat" mode="C" step_nr="84" thread="0">
      <location file="harness.c" function="main" line="23" working-directory="."/>
      <full_lhs_type>signed int</full_lhs_type>
      <full_lhs>heat</full_lhs>
      <full_lhs_value binary="00000000000000000000000000100110">38</full_lhs_value>
    </assignment>
    <assignment assignment_type="state" base_name="gap" display_name="main::1::gap" hidden="true" identifier="main::1::gap" mode="C" step_nr="85" thread="0">
      <location file="harness.c" function="main" line="24" working-directory="."/>
      <full_lhs_type>signed int</full_lhs_type>
      <full_lhs>gap</full_lhs>
      <full_lhs_value binary="00000000000000000000000000000000">0</full_lhs_value>
    </assignment>
    <assignment assignment_type="state" base_name="return_value_nondet_int$1" display_name="main::$tmp::return_value_nondet_int$1" hidden="true" identifier="main::$tmp::return_value_nondet_int$1" mode="C" step_nr="86" thread="0">
      <location file="harness.c" function="main" line="24" working-directory="."/>
      <full_lhs_type>signed int</full_lhs_type>
      <full_lhs>return_value_nondet_int$1</full_lhs>
      <full_lhs_value binary="00000000000000000000000000000000">0</full_lhs_value>
    </assignment>
    <assignment assignment_type="state" base_name="return_value_nondet_int$1" display_name="main::$tmp::return_value_nondet_int$1" hidden="false" identifier="main::$tmp::return_value_nondet_int$1" mode="C" step_nr="87" thread="0">
      <location file="harness.c" function="main" line="24" working-directory="."/>
      <full_lhs_type>signed int</full_lhs_type>
      <full_lhs>return_value_nondet_int$1</full_lhs>
      <full_lhs_value binary="11000001000100000001010000000101">-1055910907</full_lhs_value>
    </assignment>
    <assignment assignment_type="state" base_name="return_value_nondet_int$2" display_name="main::$tmp::return_value_nondet_int$2" hidden="true" identifier="main::$tmp::return_value_nondet_int$2" mode="C" step_nr="88" thread="0">
      <location file="harness.c" function="main" line="24" working-directory="."/>
      <full_lhs_type>signed int</full_lhs_type>
      <full_lhs>return_value_nondet_int$2</full_lhs>
      <full_lhs_value binary="00000000000000000000000000000000">0</full_lhs_value>
    </assignment>
    <assignment assignment_type="state" base_name="return_value_nondet_int$2" display_name="main::$tmp::return_value_nondet_int$2" hidden="false" identifier="main::$tmp::return_value_nondet_int$2" mode="C" step_nr="89" thread="0">
      <location file="harness.c" function="main" line="24" working-directory="."/>
      <full_lhs_type>signed int</full_lhs_type>
      <full_lhs>return_value_nondet_int$2</full_lhs>
      <full_lhs_value binary="11000001000100000001010000000000">-1055910912</full_lhs_value>
    </assignment>
    <assignment assignment_type="state" base_name="return_value_less" display_name="main::$tmp::return_value_less" hidden="true" identifier="main::$tmp::return_value_less" mode="C" step_nr="90" thread="0">
      <location file="harness.c" function="main" line="24" working-directory="."/>
      <full_lhs_type>signed int</full_lhs_type>
      <full_lhs>return_value_less</full_lhs>
      <full_lhs_value binary="00000000000000000000000000000000">0</full_lhs_value>
    </assignment>
    <function_call hidden="false" step_nr="92" thread="0">
      <function display_name="less" identifier="less">
        <location file="harness.c" line="9" working-directory="."/>
      </function>
      <location file="harness.c" function="main" line="24" working-directory="."/>
    </function_call>
    <assignment assignment_type="actual_parameter" base_name="a" display_name="less::a" hidden="false" identifier="less::a" mode="C" step_nr="93" thread="0">
      <location file="harness.c" function="main" line="24" working-directory="."/>
      <full_lhs_type>signed int</full_lhs_type>
      <full_lhs>a</full_lhs>
      <full_lhs_value binary="11000001000100000001010000000101">-1055910907</full_lhs_value>
    </assignment>
    <assignment assignment_type="actual_parameter" base_name="b" display_name="less::b" hidden="false" identifier="less::b" mode="C" step_nr="94" thread="0">
      <location file="harness.c" function="main" line="24" working-directory="."/>
      <full_lhs_type>signed int</full_lhs_type>
      <full_lhs>b</full_lhs>
      <full_lhs_value binary="11000001000100000001010000000000">-1055910912</full_lhs_value>
    </assignment>
    <assignment assignment_type="state" base_name="return_value" display_name="goto_symex::return_value::less" hidden="false" identifier="goto_symex::return_value::less" mode="C" step_nr="95" thread="0">
      <location file="harness.c" function="less" line="9" working-directory="."/>
      <full_lhs_type>signed int</full_lhs_type>
      <full_lhs>goto_symex$$return_value$$less</full_lhs>
      <full_lhs_value binary="00000000000000000000000000000101">5</full_lhs_value>
    </assignment>
    <function_return hidden="false" step_nr="96" thread="0">
      <function display_name="less" identifier="less">
        <location file="harness.c" line="9" working-directory="."/>
      </function>
      <location file="harness.c" function="less" line="9" working-directory="."/>
    </function_return>
    <assignment assignment_type="state" base_name="return_value_less" display_name="main::$tmp::return_value_less" hidden="false" identifier="main::$tmp::return_value_less" mode="C" step_nr="97" thread="0">
      <location file="harness.c" function="main" line="24" working-directory="."/>
      <full_lhs_type>signed int</full_lhs_type>
      <full_lhs>return_value_less</full_lhs>
      <full_lhs_value binary="00000000000000000000000000000101">5</full_lhs_value>
    </assignment>
    <assignment assignment_type="state" base_name="gap" display_name="main::1::gap" hidden="false" identifier="main::1::gap" mode="C" step_nr="98" thread="0">
      <location file="harness.c" function="main" line="24" working-directory="."/>
      <full_lhs_type>signed int</full_lhs_type>
      <full_lhs>gap</full_lhs>
      <full_lhs_value binary="00000000000000000000000000000101">5</full_lhs_value>
    </assignment>
    <location-only hidden="false" step_nr="99" thread="0">
      <location file="harness.c" function="main" line="25" working-directory="."/>
    </location-only>
    <assignment assignment_type="state" base_name="return_value_weigh" display_name="main::$tmp::return_value_weigh" hidden="true" identifier="main::$tmp::return_value_weigh" mode="C" step_nr="100" thread="0">
      <location file="harness.c" function="main" line="26" working-directory="."/>
      <full_lhs_type>signed int</full_lhs_type>
      <full_lhs>return_value_weigh</full_lhs>
      <full_lhs_value binary="00000000000000000000000000000000">0</full_lhs_value>
    </assignment>
    <function_call hidden="false" step_nr="102" thread="0">
      <function display_name="weigh" identifier="weigh">
        <location file="harness.c" line="8" working-directory="."/>
      </function>
      <location file="harness.c" function="main" line="26" working-directory="."/>
    </function_call>
    <assignment assignment_type="actual_parameter" base_name="job" display_name="weigh::job" hidden="false" identifier="weigh::job" mode="C" step_nr="103" thread="0">
      <location file="harness.c" function="main" line="26" working-directory="."/>
      <full_lhs_type>signed short int</full_lhs_type>
      <full_lhs>job.size</full_lhs>
      <full_lhs_value binary="1111111111111101">-3</full_lhs_value>
    </assignment>
    <assignment assignment_type="actual_parameter" base_name="job" display_name="weigh::job" hidden="false" identifier="weigh::job" mode="C" step_nr="104" thread="0">
      <location file="harness.c" function="main" line="26" working-directory="."/>
      <full_lhs_type>unsigned int : 1</full_lhs_type>
      <full_lhs>job.urgent</full_lhs>
      <full_lhs_value binary="1">1u</full_lhs_value>
    </assignment>
    <assignment assignment_type="actual_parameter" base_name="job" display_name="weigh::job" hidden="false" identifier="weigh::job" mode="C" step_nr="105" thread="0">
      <location file="harness.c" function="main" line="26" working-directory="."/>
      <full_lhs_type>unsigned __CPROVER_bitvector[7] : 7</full_lhs_type>
      <full_lhs>job.$bit_field_pad2</full_lhs>
      <full_lhs_value binary="0000000">0</full_lhs_value>
    </assignment>
    <assignment assignment_type="actual_parameter" base_name="job" display_name="weigh::job" hidden="false" identifier="weigh::job" mode="C" step_nr="106" thread="0">
      <location file="harness.c" function="main" line="26" working-directory="."/>
      <full_lhs_type>unsigned char</full_lhs_type>
      <full_lhs>job.$pad3</full_lhs>
      <full_lhs_value binary="00000000">0</full_lhs_value>
    </assignment>
    <assignment assignment_type="actual_parameter" base_name="job" display_name="weigh::job" hidden="false" identifier="weigh::job" mode="C" step_nr="107" thread="0">
      <location file="harness.c" function="main" line="26" working-directory="."/>
      <full_lhs_type>enum mode</full_lhs_type>
      <full_lhs>job.mode</full_lhs>
      <full_lhs_value>/*enum*/FAST</full_lhs_value>
    </assignment>
    <assignment assignment_type="actual_parameter" base_name="queue" display_name="weigh::queue" hidden="false" identifier="weigh::queue" mode="C" step_nr="108" thread="0">
      <location file="harness.c" function="main" line="26" working-directory="."/>
      <full_lhs_type>signed int *</full_lhs_type>
      <full_lhs>queue</full_lhs>
      <full_lhs_value>queue!0@1</full_lhs_value>
    </assignment>
    <assignment assignment_type="state" base_name="return_value" display_name="goto_symex::return_value::weigh" hidden="false" identifier="goto_symex::return_value::weigh" mode="C" step_nr="109" thread="0">
      <location file="harness.c" function="weigh" line="8" working-directory="."/>
      <full_lhs_type>signed int</full_lhs_type>
      <full_lhs>goto_symex$$return_value$$weigh</full_lhs>
      <full_lhs_value binary="00000000000000000000000000000110">6</full_lhs_value>
    </assignment>
    <function_return hidden="false" step_nr="110" thread="0">
      <function display_name="weigh" identifier="weigh">
        <location file="harness.c" line="8" working-directory="."/>
      </function>
      <location file="harness.c" function="weigh" line="8" working-directory="."/>
    </function_return>
    <assignment assignment_type="state" base_name="return_value_weigh" display_name="main::$tmp::return_value_weigh" hidden="false" identifier="main::$tmp::return_value_weigh" mode="C" step_nr="111" thread="0">
      <location file="harness.c" function="main" line="26" working-directory="."/>
      <full_lhs_type>signed int</full_lhs_type>
      <full_lhs>return_value_weigh</full_lhs>
      <full_lhs_value binary="00000000000000000000000000000110">6</full_lhs_value>
    </assignment>
    <failure hidden="false" property="main.assertion.1" reason="the weight is not the unset value" step_nr="112" thread="0">
      <location file="harness.c" function="main" line="26" working-directory="."/>
    </failure>
  </goto_trace>
</result>

<result property="malloc.assertion.1" status="SUCCESS">
  <location file="&lt;builtin-library-malloc&gt;" function="malloc" line="31" working-directory="."/>
</result>

<result property="malloc.assertion.2" status="SUCCESS">
  <location file="&lt;builtin-library-malloc&gt;" function="malloc" line="36" working-directory="."/>
</result>

<message type="STATUS-MESSAGE">
  <text>VERIFICATION FAILED</text>
</message>

<cprover-status>FAILURE</cprover-status>

</cprover>
