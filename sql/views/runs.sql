-- One row per job: its last line in the log. A job that never ended, with a later one behind it, was killed.
select
    run_id,
    command,
    case
        when outcome = 'running' and started_at < max(started_at) over () then 'killed'
        else outcome
    end as outcome,
    started_at,
    finished_at,
    seconds,
    settings,
    summary,
    error,
    host,
    pid
from (
    select *
    from read_json(
        $log,
        format = 'newline_delimited',
        ignore_errors = true,
        hive_partitioning = false,
        columns = {
            run_id: 'varchar', command: 'varchar', outcome: 'varchar', started_at: 'timestamp',
            finished_at: 'timestamp', seconds: 'double', settings: 'json', summary: 'json', error: 'varchar',
            host: 'varchar', pid: 'bigint'
        }
    )
    where run_id is not null
    qualify row_number() over (partition by run_id order by finished_at desc nulls last) = 1
) as jobs
