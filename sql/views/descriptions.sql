-- One row per view, and one per column.
with notes as (
    select view_name, null as column_name, null as data_type, comment, 0 as place
    from duckdb_views()
    where not internal and comment is not null
    union all
    select table_name, column_name, data_type, comment, column_index
    from duckdb_columns()
    where not internal and comment is not null
)
select view_name, column_name, data_type, comment as description
from notes
order by view_name, place
