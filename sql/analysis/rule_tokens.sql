-- One row per token and rule behind its tag. For auto, that is each rule whose condition holds and whose tag won.
create macro rule_tokens(corpus := null, model := null, rule_number := null) as table
from decided_tokens(corpora_of(corpus), models_of(model), rule_number)
