-- B: one row per context that occurs with more than one element of F; while F has one element, with that one.
select context
from pairs
where element in (select element from functional)
group by context
having count(*) >= least(2, (select count(*) from functional))
