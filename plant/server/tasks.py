"""Periodic jobs that keep the queue and the sessions tidy."""

from django.core.management import call_command
from procrastinate import exceptions, jobs
from procrastinate.contrib.django import app

KEEP_FAILED_JOBS_HOURS = 24 * 14


@app.periodic(cron="* * * * *")
@app.task(name="retry_stalled_jobs")
async def retry_stalled_jobs(timestamp: int) -> None:
    """Puts the jobs of killed workers back on the queue. They would otherwise stay marked as running."""
    for job in await app.job_manager.get_stalled_jobs():
        try:
            await app.job_manager.retry_job(job)
        except exceptions.UniqueViolation:  # the same job is already waiting
            await app.job_manager.finish_job(job, jobs.Status.ABORTED, delete_job=True)


@app.periodic(cron="17 3 * * *")
@app.task(name="forget_old_jobs")
async def forget_old_jobs(timestamp: int) -> None:
    await app.job_manager.delete_old_jobs(KEEP_FAILED_JOBS_HOURS, include_failed=True, include_aborted=True)


@app.periodic(cron="23 3 * * *")
@app.task(name="forget_old_sessions")
def forget_old_sessions(timestamp: int) -> None:
    call_command("clearsessions")
