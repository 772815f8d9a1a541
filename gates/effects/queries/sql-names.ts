const names = (text: string): ReadonlySet<string> => new Set(text.split(/\s+/));

/** Keywords that a bracket may follow, types, and built-in functions that change nothing. */
export const BEFORE_BRACKET = names(`select from join on using where and or not in exists any all as by having over
  filter group values union intersect except case when then else between like distinct lateral materialized limit
  varchar char numeric decimal
  count sum total avg min max stddev bool_and bool_or percentile_cont group_concat string_agg array_agg
  row_number rank dense_rank ntile lag lead first_value last_value
  cast coalesce nullif ifnull if iif greatest least typeof pg_typeof abs round floor ceil mod random
  length char_length octet_length lower upper trim ltrim rtrim substr substring left right replace instr position
  concat concat_ws split_part printf format quote hex md5 regexp_replace
  now date time datetime julianday unixepoch strftime extract age date_trunc date_part date_format date_add date_sub
  datediff year month day to_char to_date to_timestamp from_unixtime
  json json_extract json_each json_object json_array json_array_length json_group_array json_valid json_agg jsonb_agg
  json_build_object jsonb_build_object jsonb_pretty jsonb_array_elements jsonb_array_length row_to_json
  array array_length unnest generate_series
  version sqlite_version database current_database current_schema current_setting to_regclass pragma_table_info
  pg_size_pretty pg_database_size pg_relation_size pg_table_size pg_total_relation_size pg_get_indexdef
  pg_get_constraintdef pg_get_viewdef pg_get_functiondef pg_is_in_recovery`);

/** SQLite's pragmas whose argument says what to report on. */
export const PRAGMAS_WITH_SUBJECT = names(`table_info table_xinfo table_list index_list index_info index_xinfo
  foreign_key_list foreign_key_check integrity_check quick_check`);

/** Those that report when given no value. Others, such as `optimize`, act even then. */
export const PRAGMAS_WITHOUT_VALUE = names(`user_version schema_version application_id journal_mode synchronous
  foreign_keys encoding page_size page_count freelist_count cache_size auto_vacuum busy_timeout database_list
  compile_options`);
