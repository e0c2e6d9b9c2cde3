- entry_type: violation_sequence
  metadata:
    format_version: "2.0"
    task:
      input_files: [task.c]
      specification: "G ! call(reach_error())"
      data_model: LP64
      language: C
  content:
    - segment:
        - waypoint: {type: function_return, action: follow, location: {file_name: task.c, line: 6},
                     constraint: {value: '\result > 1', format: acsl_expression}}
    - segment:
        - waypoint: {type: function_return, action: follow, location: {file_name: task.c, line: 8},
                     constraint: {value: '\result == 255', format: acsl_expression}}
    - segment:
        - waypoint: {type: assumption, action: follow, location: {file_name: task.c, line: 11},
                     constraint: {value: 'total == 300 && rounds == 0', format: c_expression}}
    - segment:
        - waypoint: {type: branching, action: follow, location: {file_name: task.c, line: 11},
                     constraint: {value: "true"}}
    - segment:
        - waypoint: {type: target, action: follow, location: {file_name: task.c, line: 14}}
