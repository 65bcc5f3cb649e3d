# What happens around the rules. This file comes last, since it needs them all.

from hookechain.run import workers
from hookechain.run.announcements import Announcer

this_run.restore_checks()


# A cluster's nodes read the plan that this variable names, and never the config.
envvars:
    this_run.freeze(),


# Snakemake calls no handler of a workflow that is imported as a module.
if not this_run.imported:
    announcer = Announcer(workflow, this_run.plan)
    announcer.listen()

    onstart:
        announcer.start(log)
        if not this_run.under_conda:
            workers.start()

    onsuccess:
        announcer.finish()

    onerror:
        announcer.fail()
